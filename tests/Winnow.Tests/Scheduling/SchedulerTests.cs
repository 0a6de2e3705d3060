using CsCheck;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Bounds;
using Winnow.Scheduling.Files;

namespace Winnow.Tests.Scheduling;

public class SchedulerTests
{
    [Theory]
    [InlineData("Auto")]
    [InlineData("Cp")]
    public void The_papers_example_takes_11_and_that_is_proven(string method)
    {
        string path = Path.Join(Sandbox.Repository, "examples/schedule.json");
        NamedProblem named = ProblemFile.Read(path, [], new Dictionary<string, int>(), Assert.Fail);

        Schedule schedule = SolveAndCheck(named.Problem, method);

        Assert.Equal(11 * Micros.PerSecond, schedule.Timetable.Makespan);
        Assert.True(schedule.Optimal);
        Assert.Equal("the resource 'meter'", named.Describe(schedule.Bound));
    }

    [Theory]
    [InlineData("Auto")]
    [InlineData("Cp")]
    public void Small_problems_get_the_optimum_that_exhaustive_search_finds(string method)
    {
        Gen<ScheduleProblem> problems = RandomProblems.Of(mostJobs: 6, leastDuration: 1);
        problems.Holds(GetsTheOptimum, count: 120);

        void GetsTheOptimum(ScheduleProblem problem)
        {
            Schedule schedule = SolveAndCheck(problem, method, TimeSpan.FromMinutes(1));
            Assert.Equal(ExhaustiveSearch.LeastMakespan(problem), schedule.Timetable.Makespan);
            Assert.True(schedule.Optimal);
        }
    }

    [Theory]
    [InlineData("Auto")]
    [InlineData("Greedy")]
    [InlineData("Random")]
    public void Every_schedule_is_valid_and_repeatable_even_with_zero_durations(string method)
    {
        Gen<ScheduleProblem> problems = RandomProblems.Of(mostJobs: 25, leastDuration: 0);
        problems.Holds(IsValidAndRepeatable, count: 40);

        void IsValidAndRepeatable(ScheduleProblem problem)
        {
            Schedule first = SolveAndCheck(problem, method);
            Schedule second = SolveAndCheck(problem, method);
            Assert.Equal(first.Timetable.Starts, second.Timetable.Starts);
        }
    }

    [Fact]
    public void Five_resources_in_a_ring_are_bounded_by_the_relaxation_and_not_by_any_clique()
    {
        int[] agents = [0, 1, 2, 3, 4];
        int[][] neighbours =
        [
            [0, 1],
            [1, 2],
            [2, 3],
            [3, 4],
            [0, 4],
        ];
        Job[] round = Array.ConvertAll(neighbours, resources => new Job(10, agents, resources));
        var twoRounds = new ScheduleProblem([.. round, .. round], agents.Length, [1, 1, 1, 1, 1]);

        var conflicts = new Conflicts(twoRounds);

        Assert.Equal(40, CliqueBound.Of(conflicts).Time);
        Assert.Equal(50, RelaxationBound.Of(conflicts)!.Time);
    }

    [Fact]
    public void Among_equally_short_schedules_urgent_jobs_start_first()
    {
        int[] agents = [0, 1];
        Job[] jobs =
        [
            new(1, agents, []) { Weight = 9 },
            new(1, agents, [0]) { Weight = 5 },
            new(2, agents, []),
            new(3, agents, [0]),
            new(3, agents, []),
            new(4, agents, []),
        ];

        Timetable timetable = SolveAndCheck(new ScheduleProblem(jobs, agents.Length, [1]), "Auto").Timetable;

        Assert.Equal(7, timetable.Makespan);
        Assert.Equal(0, timetable.Starts[0]);
        Assert.Equal(0, timetable.Starts[1]);
    }

    /// <summary>Solves, and asserts that the schedule is valid and no shorter than its bound.</summary>
    private static Schedule SolveAndCheck(ScheduleProblem problem, string method, TimeSpan? limit = null)
    {
        var options = new ScheduleOptions { Method = Enum.Parse<ScheduleMethod>(method), TimeLimit = limit };
        Schedule schedule = Scheduler.Solve(problem, options);

        Timetable timetable = schedule.Timetable;
        var placement = new Placement(problem, timetable.Agents, timetable.Starts);
        int[] jobs = [.. Enumerable.Range(0, problem.Jobs.Length)];
        foreach (int job in jobs)
        {
            List<int> others = [.. jobs.Where(other => other != job)];
            Assert.True(placement.Fits(job, others), $"job {job} breaks a constraint");
        }

        Assert.Equal(jobs.Max(placement.End), timetable.Makespan);
        Assert.InRange(schedule.Bound.Time, 0, timetable.Makespan);
        return schedule;
    }
}

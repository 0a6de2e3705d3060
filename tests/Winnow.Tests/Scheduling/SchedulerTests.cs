using CsCheck;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Bounds;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Tests.Scheduling;

public class SchedulerTests
{
    /// <summary>Sets are drawn as bit masks. A job follows only earlier ones, so there is no cycle.</summary>
    private static Gen<ScheduleProblem> Problems(int mostJobs, int leastDuration) =>
        Gen.Select(
            Gen.Select(
                Gen.Int[leastDuration, 6],
                Gen.Int[0, 11],
                Gen.Int[0, 13],
                Gen.Int[0, 3 * mostJobs],
                Gen.Int[0, 5],
                Gen.Int[0, 3]
            ).Array[1, mostJobs],
            Gen.Int[1, 3],
            Gen.Int[1, 2],
            (jobs, agents, capacity) =>
            {
                int[] Bits(int mask, int count) =>
                    [.. Enumerable.Range(0, count).Where(bit => mask < 8 && (mask >> bit & 1) == 1)];
                int[] all = [.. Enumerable.Range(0, agents)];
                return new ScheduleProblem(
                    [
                        .. jobs.Select(
                            (job, j) =>
                                new Job(
                                    job.Item1 * 250_000L,
                                    job.Item5 > 0 && Bits(job.Item2, agents) is [_, ..] some ? some : all,
                                    Bits(job.Item3, 3)
                                )
                                {
                                    After = job.Item4 < j ? [job.Item4] : [],
                                    Cohort = job.Item5 == 0 ? 1 : 0,
                                    Weight = job.Item6,
                                }
                        ),
                    ],
                    agents,
                    [1, 1, capacity]
                );
            }
        );

    [Theory]
    [InlineData("Auto")]
    [InlineData("Cp")]
    public void The_papers_example_takes_11_and_that_is_proven(string method)
    {
        NamedProblem named = ProblemFile.Read(
            Path.Join(Sandbox.Repository, "examples/schedule.json"),
            [],
            new Dictionary<string, int>(),
            Assert.Fail
        );
        Schedule schedule = Solve(named.Problem, method);
        Assert.Equal(
            (11 * Micros.PerSecond, true, "the resource 'meter'"),
            (schedule.Timetable.Makespan, schedule.Optimal, named.Describe(schedule.Bound))
        );
    }

    [Theory]
    [InlineData("Auto")]
    [InlineData("Cp")]
    public void Small_problems_get_the_optimum_that_exhaustive_search_finds(string method) =>
        Problems(6, 1)
            .Holds(
                problem =>
                {
                    Schedule schedule = Solve(problem, method, TimeSpan.FromMinutes(1));
                    Assert.Equal((Exhaustive(problem), true), (schedule.Timetable.Makespan, schedule.Optimal));
                },
                count: 120
            );

    [Theory]
    [InlineData("Auto")]
    [InlineData("Greedy")]
    [InlineData("Random")]
    public void Every_schedule_is_valid_and_repeatable_even_with_zero_durations(string method) =>
        Problems(25, 0)
            .Holds(
                problem =>
                    Assert.Equal(Solve(problem, method).Timetable.Starts, Solve(problem, method).Timetable.Starts),
                count: 40
            );

    [Fact]
    public void Five_resources_in_a_ring_are_bounded_by_the_relaxation_and_not_by_any_clique()
    {
        int[] agents = [0, 1, 2, 3, 4];
        var ring = new ScheduleProblem(
            [.. Enumerable.Range(0, 10).Select(j => new Job(10, agents, [.. new[] { j % 5, (j + 1) % 5 }.Order()]))],
            5,
            [1, 1, 1, 1, 1]
        );
        Assert.Equal((40, 50), (new Conflicts(ring).Clique().Time, new Conflicts(ring).Relaxation()!.Time));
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
        Timetable timetable = Solve(new ScheduleProblem(jobs, 2, [1]), "Auto").Timetable;
        Assert.Equal((7, 0, 0), (timetable.Makespan, timetable.Starts[0], timetable.Starts[1]));
    }

    private static Schedule Solve(ScheduleProblem problem, string method, TimeSpan? limit = null)
    {
        Schedule schedule = Scheduler.Solve(
            problem,
            new ScheduleOptions { Method = Enum.Parse<ScheduleMethod>(method), TimeLimit = limit }
        );
        (Job[] jobs, Timetable timetable) = (problem.Jobs, schedule.Timetable);
        Assert.All(Enumerable.Range(0, jobs.Length), j =>
            Assert.True(
                Fits(
                    problem,
                    timetable.Agents,
                    timetable.Starts,
                    j,
                    [.. Enumerable.Range(0, jobs.Length).Where(other => other != j)]
                )
            )
        );
        Assert.Equal(jobs.Select((job, j) => timetable.Starts[j] + job.Duration).Max(), timetable.Makespan);
        Assert.InRange(schedule.Bound.Time, 0, timetable.Makespan);
        return schedule;
    }

    /// <summary>Whether a job's agent and start break nothing, given the others. Use can only peak where some job starts.</summary>
    private static bool Fits(ScheduleProblem problem, int[] agents, long[] starts, int j, List<int> others)
    {
        Job[] jobs = problem.Jobs;
        List<int> running = others.FindAll(other =>
            starts[other] <= starts[j]
            && starts[j] < starts[other] + jobs[other].Duration
            && (jobs[j].Duration > 0 || starts[other] < starts[j])
        );
        return starts[j] >= 0
            && jobs[j].Agents.Contains(agents[j])
            && jobs[j]
                .After.All(earlier => others.Contains(earlier) && starts[earlier] + jobs[earlier].Duration <= starts[j])
            && others.TrueForAll(other =>
                jobs[j].Cohort == 0 || jobs[other].Cohort != jobs[j].Cohort || agents[other] == agents[j]
            )
            && running.TrueForAll(other => agents[other] != agents[j])
            && jobs[j]
                .Resources.All(resource =>
                    jobs[j].Duration == 0
                    || running.Count(other => jobs[other].Resources.Contains(resource)) < problem.Capacities[resource]
                );
    }

    /// <summary>Tries every order of starts and every agent, each job starting with the one before it or when some job ends.</summary>
    private static long Exhaustive(ScheduleProblem problem)
    {
        (int[] agents, long[] starts, long best) = (
            new int[problem.Jobs.Length],
            new long[problem.Jobs.Length],
            long.MaxValue
        );
        Extend([], 0, 0);
        return best;

        void Extend(List<int> placed, long now, long end)
        {
            best = placed.Count == agents.Length ? Math.Min(best, end) : best;
            long[] times =
            [
                .. placed
                    .Select(j => starts[j] + problem.Jobs[j].Duration)
                    .Append(now)
                    .Where(time => time >= now)
                    .Order(),
            ];
            foreach (int j in Enumerable.Range(0, end < best ? agents.Length : 0).Except(placed))
            {
                foreach (int agent in problem.Jobs[j].Agents)
                {
                    agents[j] = agent;
                    if (times.Any(time => (starts[j] = time) >= 0 && Fits(problem, agents, starts, j, placed)))
                    {
                        Extend([.. placed, j], starts[j], Math.Max(end, starts[j] + problem.Jobs[j].Duration));
                    }
                }
            }
        }
    }
}

using System.Numerics;
using Winnow.Model;
using Winnow.Scheduling.Bounds;
using Winnow.Scheduling.Search;

namespace Winnow.Scheduling;

/// <summary>
/// Schedules jobs over agents and shared resources so that all end soonest. It always gives a valid schedule and a
/// true bound.
/// </summary>
internal static class Scheduler
{
    /// <summary>The most that all durations may add up to, so that no sum overflows.</summary>
    public const long MostTotal = long.MaxValue / 8;

    /// <summary>How long <c>cp</c> searches without a time limit, in nominal seconds.</summary>
    private const double DefaultCpSeconds = 10;

    /// <summary>Beyond this many pairs of job and agent, the paper's model takes too long even to build.</summary>
    private const long MostCpPairs = 100_000;

    public static Schedule Solve(ScheduleProblem problem, ScheduleOptions options)
    {
        var effort = new Effort(options.TimeLimit);
        if (problem.Jobs.Length == 0)
        {
            return new Schedule(new Timetable([], [], 0), new Bound(0, BottleneckKind.Packing, []));
        }

        // Counting in the durations' common unit lets bounds round up to what a schedule can reach.
        long unit = CommonUnit(problem.Jobs);
        Schedule schedule = SolveInUnits(InUnits(problem, unit), InUnits(options, unit), effort, unit);
        return InMicroseconds(schedule, unit);
    }

    /// <summary>The greatest common divisor of the durations, in microseconds; 1 if they are all zero.</summary>
    private static long CommonUnit(Job[] jobs)
    {
        long divisor = 0;
        foreach (Job job in jobs)
        {
            divisor = (long)BigInteger.GreatestCommonDivisor(divisor, job.Duration);
            if (divisor == 1)
            {
                break;
            }
        }

        return Math.Max(1, divisor);
    }

    private static ScheduleProblem InUnits(ScheduleProblem problem, long unit)
    {
        Job[] jobs = Array.ConvertAll(problem.Jobs, job => job with { Duration = job.Duration / unit });
        return problem with { Jobs = jobs };
    }

    private static ScheduleOptions InUnits(ScheduleOptions options, long unit) =>
        options with
        {
            GoodEnough = options.GoodEnough / unit,
            Deadline = options.Deadline / unit,
            Improved = makespan => options.Improved?.Invoke(makespan * unit),
        };

    private static Schedule InMicroseconds(Schedule schedule, long unit)
    {
        long[] starts = Array.ConvertAll(schedule.Timetable.Starts, start => start * unit);
        var timetable = new Timetable(schedule.Timetable.Agents, starts, schedule.Timetable.Makespan * unit);
        Bound bound = schedule.Bound with { Time = schedule.Bound.Time * unit };
        return new Schedule(timetable, bound);
    }

    private static Schedule SolveInUnits(ScheduleProblem problem, ScheduleOptions options, Effort effort, long unit)
    {
        Bound bound = LoadBounds.Of(problem);
        return options.Method switch
        {
            ScheduleMethod.Greedy => new Schedule(GreedyTimetable(problem), bound),
            ScheduleMethod.Random => new Schedule(RandomTimetable(problem, options.Seed), bound),
            ScheduleMethod.Cp => SolveByCp(problem, options, effort, bound),
            _ => new AutoSearch(problem, options, effort, Micros.ToSeconds(unit), bound).Run(),
        };
    }

    private static Timetable GreedyTimetable(ScheduleProblem problem)
    {
        int[] mostResourcesFirst =
        [
            .. problem.JobNumbers().OrderByDescending(job => problem.Jobs[job].Resources.Length),
        ];
        return new SerialScheduler(problem).Place(mostResourcesFirst);
    }

    private static Timetable RandomTimetable(ScheduleProblem problem, int seed)
    {
        SeededRandom random = SeededRandom.For(seed);
        int[] order = problem.JobNumbers();
        random.Shuffle(order.AsSpan());
        return new SerialScheduler(problem).Place(order, RandomAgent);

        int RandomAgent(int job)
        {
            int[] agents = problem.Jobs[job].Agents;
            return agents[random.Below(agents.Length)];
        }
    }

    private static Schedule SolveByCp(ScheduleProblem problem, ScheduleOptions options, Effort effort, Bound bound)
    {
        long pairs = problem.Jobs.Sum(job => (long)job.Agents.Length);
        if (pairs > MostCpPairs)
        {
            throw new InputException(
                $"the method 'cp' takes up to {MostCpPairs:N0} pairs of test and agent",
                "use the default method"
            );
        }

        double seconds = effort.ByClock ? effort.Left : DefaultCpSeconds;
        CpResult result = TcSched.Solve(problem, effort, seconds, options.Seed, options.Improved);
        Timetable timetable = result.Timetable ?? GreedyTimetable(problem);
        return new Schedule(timetable, bound.OrHigher(result.Bound));
    }
}

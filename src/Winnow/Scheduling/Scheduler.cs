using System.Numerics;
using Winnow.Model;
using Winnow.Scheduling.Bounds;
using Winnow.Scheduling.Search;

namespace Winnow.Scheduling;

/// <summary>Schedules jobs over agents and shared resources so that all end soonest. It always gives a valid schedule and a true bound.</summary>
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
        long unit = Math.Max(
            1,
            problem.Jobs.Aggregate(0L, (common, job) =>
                common == 1 ? 1 : (long)BigInteger.GreatestCommonDivisor(common, job.Duration)
            )
        );
        Action<long>? improved = options.Improved;
        (Timetable timetable, Bound bound) = Solve(
            problem with
            {
                Jobs = Array.ConvertAll(problem.Jobs, job => job with { Duration = job.Duration / unit }),
            },
            options with
            {
                GoodEnough = options.GoodEnough / unit,
                Deadline = options.Deadline / unit,
                Improved = makespan => improved?.Invoke(makespan * unit),
            },
            effort,
            Micros.ToSeconds(unit)
        );
        return new Schedule(
            new Timetable(
                timetable.Agents,
                Array.ConvertAll(timetable.Starts, start => start * unit),
                timetable.Makespan * unit
            ),
            bound with
            {
                Time = bound.Time * unit,
            }
        );
    }

    private static Schedule Solve(ScheduleProblem problem, ScheduleOptions options, Effort effort, double unitSeconds)
    {
        var placer = new Placer(problem);
        Bound bound = LoadBounds.Of(problem);
        Job[] jobs = problem.Jobs;
        int[] all = [.. Enumerable.Range(0, jobs.Length)];
        Timetable Greedy() => placer.Place([.. all.OrderByDescending(job => jobs[job].Resources.Length)]);
        switch (options.Method)
        {
            case ScheduleMethod.Greedy:
                return new Schedule(Greedy(), bound);
            case ScheduleMethod.Random:
                SeededRandom draws = SeededRandom.For(options.Seed);
                draws.Shuffle(all.AsSpan());
                return new Schedule(
                    placer.Place(all, job => jobs[job].Agents[draws.Below(jobs[job].Agents.Length)]),
                    bound
                );
            case ScheduleMethod.Cp:
                if (jobs.Sum(job => (long)job.Agents.Length) > MostCpPairs)
                {
                    throw new InputException(
                        $"the method 'cp' takes up to {MostCpPairs:N0} pairs of test and agent",
                        "use the default method"
                    );
                }

                (Timetable? found, long proven) = ConstraintModel.SolveAsPublished(
                    problem,
                    effort,
                    effort.ByClock ? effort.Left : DefaultCpSeconds,
                    options.Seed,
                    options.Improved
                );
                return new Schedule(found ?? Greedy(), bound.Or(new Bound(proven, BottleneckKind.Packing, [])));
            default:
                return new AutoSearch(problem, placer, options, effort, unitSeconds, bound).Run();
        }
    }
}

using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Bounds;
using Winnow.Scheduling.Files;

namespace Winnow.Planning;

/// <summary>Batches with their agents and starts, in the order of their starts: the schedule stage of a plan.</summary>
internal sealed record Draft(List<Batch> Batches, Lab Lab, Bound? Proven)
{
    public long Makespan { get; } = Batches.Select(batch => batch.Start + batch.Duration).DefaultIfEmpty().Max();

    /// <summary>The same as a scheduling problem and its answer, with each batch free to go to any agent that suits it.</summary>
    public (NamedProblem Problem, Schedule Schedule) Described()
    {
        ScheduleProblem problem = Problem(Batches, Lab, pinned: false);
        Bound bound = Proven
            ?? (Batches.Count == 0 ? new Bound(0, BottleneckKind.Packing, []) : LoadBounds.Of(problem));
        return (
            new NamedProblem(
                problem,
                [
                    .. Batches.Select(batch =>
                        batch.Tests[0].Id + (batch.Tests.Length > 1 ? $" and {batch.Tests.Length - 1:N0} more" : "")
                    ),
                ],
                [.. Lab.Agents.Select(agent => agent.Name)],
                [.. Lab.Resources.Select(resource => resource.Name)]
            ),
            new Schedule(
                new Timetable(
                    [.. Batches.Select(batch => batch.Agent)],
                    [.. Batches.Select(batch => batch.Start)],
                    Makespan
                ),
                bound
            )
        );
    }

    /// <summary>Batches and schedules tests, given in rank order.</summary>
    /// <param name="tests">The tests.</param>
    /// <param name="agentOf">Each one's agent, or -1 for any; null where all may go to any.</param>
    /// <param name="request">What is asked for.</param>
    /// <param name="limit">A makespan that is short enough, and that urgency must not push it past.</param>
    public static Draft Of(
        IReadOnlyList<Candidate> tests,
        Func<Candidate, int>? agentOf,
        PlanRequest request,
        long? limit
    )
    {
        List<Batch> batches = Batcher.Form(tests, request.Lab.Agents.Count, agentOf);
        var options = new ScheduleOptions
        {
            Seed = request.Ranker.Seed,
            Estimated = true,
            GoodEnough = limit ?? 0,
            Deadline = limit ?? long.MaxValue,
        };
        (Timetable timetable, Bound bound) = Scheduler.Solve(
            Problem(batches, request.Lab, pinned: agentOf is not null),
            options
        );
        int[] order = Scheduling.Search.Urgency.ByStart(timetable);

        // The bound's subjects are numbered as the jobs were, and only holds for all schedules if no batch was pinned.
        Bound? proven =
            agentOf is not null ? null
            : bound.Kind is BottleneckKind.Test or BottleneckKind.Chain
                ? bound with
                {
                    Subjects = [Array.IndexOf(order, bound.Subjects[0])],
                }
            : bound;
        return new Draft(
            [
                .. order.Select(job =>
                    batches[job] with
                    {
                        Agent = timetable.Agents[job],
                        Start = timetable.Starts[job],
                    }
                ),
            ],
            request.Lab,
            proven
        );
    }

    /// <summary>When each agent ends, less its start-ups where those are not counted.</summary>
    public long[] Ends(bool countStartup)
    {
        (long[] ends, long[] startups) = (new long[Lab.Agents.Count], Startups(countStartup));
        Batches.ForEach(batch =>
            ends[batch.Agent] = Math.Max(ends[batch.Agent], batch.Start + batch.Duration - startups[batch.Agent])
        );
        return ends;
    }

    /// <summary>Drops the tests that would end after their agent's limit, unless they must always run, and those that must follow a test that is not there.</summary>
    public Draft Trim(long[] limits, bool countStartup, Candidate[] all)
    {
        long[] startups = Startups(countStartup);
        List<Batch> kept =
        [
            .. Batches
                .Select(batch =>
                {
                    (long end, long limit) = (batch.Start + batch.Startup, limits[batch.Agent] + startups[batch.Agent]);
                    return batch.Demand.Always || batch.Start + batch.Duration <= limit
                        ? batch
                        : batch with
                        {
                            Tests = [.. batch.Tests.TakeWhile(test => (end += test.Duration) <= limit)],
                        };
                })
                .Where(batch => batch.Tests.Length > 0),
        ];
        if (kept.Exists(batch => batch.Demand.After.Length > 0))
        {
            HashSet<Demand> partial =
            [
                .. all.Except(kept.SelectMany(batch => batch.Tests)).Select(test => test.Demand),
            ];
            kept.RemoveAll(batch => batch.Demand.After.Any(partial.Contains));
        }

        return kept.Sum(batch => batch.Tests.Length) == Batches.Sum(batch => batch.Tests.Length)
            ? this
            : new Draft(kept, Lab, null);
    }

    private static ScheduleProblem Problem(List<Batch> batches, Lab lab, bool pinned)
    {
        int[][] alone = [.. Enumerable.Range(0, lab.Agents.Count).Select(agent => new[] { agent })];
        ILookup<Demand, int> jobsOf = Enumerable
            .Range(0, lab.Rules.Any(rule => rule.After.Length > 0) ? batches.Count : 0)
            .ToLookup(job => batches[job].Demand);
        Dictionary<Demand, int[]> after = jobsOf.ToDictionary(
            jobs => jobs.Key,
            jobs => jobs.Key.After.SelectMany(earlier => jobsOf[earlier]).ToArray()
        );
        return new ScheduleProblem(
            [
                .. batches.Select(batch => new Job(
                    batch.Duration,
                    pinned && batch.Agent >= 0 && batch.Demand.Cohort == 0 ? alone[batch.Agent] : CohortAgents(batch),
                    batch.Demand.Resources
                )
                {
                    After = after.GetValueOrDefault(batch.Demand, []),
                    Cohort = batch.Demand.Cohort,
                    Weight = batch.Tests.Max(test => test.Urgency),
                }),
            ],
            lab.Agents.Count,
            [.. lab.Resources.Select(resource => resource.Capacity)]
        );

        // All of a cohort's batches must have the same agents, and some may have been left without one.
        int[] CohortAgents(Batch batch) =>
            pinned
            && batch.Demand.Cohort > 0
            && batches.Find(other => other.Demand.Cohort == batch.Demand.Cohort && other.Agent >= 0) is { } placed
                ? alone[placed.Agent]
                : batch.Demand.Agents;
    }

    private long[] Startups(bool counted)
    {
        long[] startups = new long[Lab.Agents.Count];
        Batches.ForEach(batch => startups[batch.Agent] += counted ? 0 : batch.Startup);
        return startups;
    }
}

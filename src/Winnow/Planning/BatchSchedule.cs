using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Bounds;
using Winnow.Scheduling.Files;

namespace Winnow.Planning;

/// <summary>The schedule stage: batches with their agents and starts. Times are microseconds.</summary>
/// <param name="Batches">In the order of their starts.</param>
/// <param name="Lab">The lab.</param>
/// <param name="Proven">The scheduler's bound, where it holds for every schedule of these batches.</param>
internal sealed record BatchSchedule(List<Batch> Batches, Lab Lab, Bound? Proven)
{
    public long Makespan { get; } = Batches.Select(batch => batch.End).DefaultIfEmpty().Max();

    public long Work => Batches.Sum(batch => batch.Duration);

    /// <summary>Batches and schedules tests, given in rank order.</summary>
    /// <param name="tests">The tests.</param>
    /// <param name="agentOf">Each one's agent, or <see cref="Batch.AnyAgent"/>; null where all may go to any.</param>
    /// <param name="request">What is asked for.</param>
    /// <param name="limit">A makespan that is short enough, and that urgency must not push it past.</param>
    public static BatchSchedule Of(
        IReadOnlyList<Candidate> tests,
        Func<Candidate, int>? agentOf,
        PlanRequest request,
        long? limit
    )
    {
        List<Batch> batches = Batcher.Form(tests, request.Lab.Agents.Count, agentOf, request.RunsToTheEnd);
        var options = new ScheduleOptions
        {
            Seed = request.Ranker.Seed,
            Estimated = true,
            TimeLimit = request.Quick ? TimeSpan.Zero : null,
            GoodEnough = limit ?? 0,
            Deadline = limit ?? long.MaxValue,
        };
        bool pinned = agentOf is not null;
        (Timetable timetable, Bound bound) = Scheduler.Solve(Pose(batches, request.Lab, pinned), options);
        int[] order = timetable.JobsByStart();
        List<Batch> placed =
        [
            .. order.Select(job => batches[job] with { Agent = timetable.Agents[job], Start = timetable.Starts[job] }),
        ];
        return new BatchSchedule(placed, request.Lab, pinned ? null : Renumber(bound, order));
    }

    /// <summary>The batches as a scheduling problem, with each free to go to any agent that suits it.</summary>
    public NamedProblem ToProblem()
    {
        string[] resources = [.. Lab.Resources.Select(resource => resource.Name)];
        return new NamedProblem(
            Pose(Batches, Lab, pinned: false),
            [.. Batches.Select(Name)],
            Lab.AgentNames,
            resources
        );
    }

    /// <summary>The answer to <see cref="ToProblem"/>.</summary>
    public Schedule ToSchedule(NamedProblem posed)
    {
        int[] agents = [.. Batches.Select(batch => batch.Agent)];
        long[] starts = [.. Batches.Select(batch => batch.Start)];
        var timetable = new Timetable(agents, starts, Makespan);
        if (Proven is not null)
        {
            return new Schedule(timetable, Proven);
        }

        Bound bound = Batches.Count == 0 ? new Bound(0, BottleneckKind.Packing, []) : LoadBounds.Of(posed.Problem);
        return new Schedule(timetable, bound);
    }

    /// <summary>When each agent ends, less its start-ups where those are not counted.</summary>
    public long[] Ends(bool countStartups)
    {
        long[] ends = new long[Lab.Agents.Count];
        long[] uncounted = UncountedStartups(countStartups);
        foreach (Batch batch in Batches)
        {
            ends[batch.Agent] = Math.Max(ends[batch.Agent], batch.End - uncounted[batch.Agent]);
        }

        return ends;
    }

    public bool EndsWithin(long[] limits, bool countStartups)
    {
        long[] ends = Ends(countStartups);
        return Enumerable.Range(0, ends.Length).All(agent => ends[agent] <= limits[agent]);
    }

    /// <summary>
    /// Drops the tests that would end after their agent's limit, unless they must always run, and then those that must
    /// follow a test that is not there.
    /// </summary>
    public BatchSchedule Trim(long[] limits, bool countStartups, Candidate[] suite)
    {
        long[] uncounted = UncountedStartups(countStartups);
        List<Batch> kept = Batches.ConvertAll(batch => Shorten(batch, limits[batch.Agent] + uncounted[batch.Agent]));
        kept.RemoveAll(batch => batch.Tests.Length == 0);
        if (kept.Exists(batch => batch.Demand.After.Length > 0))
        {
            IEnumerable<Candidate> absent = suite.Except(kept.SelectMany(batch => batch.Tests));
            HashSet<Demand> incomplete = [.. absent.Select(test => test.Demand)];
            kept.RemoveAll(batch => batch.Demand.After.Any(incomplete.Contains));
        }

        bool keptAll = kept.Sum(batch => batch.Tests.Length) == Batches.Sum(batch => batch.Tests.Length);
        return keptAll ? this : new BatchSchedule(kept, Lab, null);
    }

    /// <summary>Keeps the tests that must always run, and of the others the most urgent that end in time.</summary>
    private static Batch Shorten(Batch batch, long limit)
    {
        if (batch.End <= limit)
        {
            return batch;
        }

        long end = batch.Start + batch.Startup;
        HashSet<SharedSetUp?> paid = [];
        HashSet<Candidate> kept = [];
        foreach (Candidate test in batch.Tests.OrderBy(test => test.Demand.Always ? -1 : test.Rank))
        {
            end += paid.Add(test.SetUp) ? test.Cost(withStartup: false) : test.Duration;
            if (end > limit && !test.Demand.Always)
            {
                break;
            }

            kept.Add(test);
        }

        return batch with
        {
            Tests = Array.FindAll(batch.Tests, kept.Contains),
        };
    }

    private static string Name(Batch batch) =>
        batch.Tests.Length == 1 ? batch.Tests[0].Id.Text : $"{batch.Tests[0].Id} and {batch.Tests.Length - 1:N0} more";

    /// <summary>A bound that names a job, with that job numbered by its start.</summary>
    private static Bound Renumber(Bound bound, int[] order)
    {
        bool namesJob = bound.Kind is BottleneckKind.Test or BottleneckKind.Chain;
        return namesJob ? bound with { Subjects = [Array.IndexOf(order, bound.Subjects[0])] } : bound;
    }

    /// <summary>A job for each batch. If they are pinned, a batch that has an agent stays on it.</summary>
    private static ScheduleProblem Pose(List<Batch> batches, Lab lab, bool pinned)
    {
        // Jobs share these lists, which the scheduler makes use of.
        int[][] onlyAgent = [.. Enumerable.Range(0, lab.Agents.Count).Select(agent => new[] { agent })];
        Dictionary<Demand, int[]> predecessors = Predecessors(batches, lab);
        var jobs = new Job[batches.Count];
        for (int job = 0; job < jobs.Length; job++)
        {
            Batch batch = batches[job];
            Demand demand = batch.Demand;
            int agent = pinned ? PinnedAgent(batch, batches) : Batch.AnyAgent;
            int[] agents = agent == Batch.AnyAgent ? demand.Agents : onlyAgent[agent];
            jobs[job] = new Job(batch.Duration, agents, demand.Resources)
            {
                After = predecessors.GetValueOrDefault(demand, []),
                Cohort = demand.Cohort,
                Weight = batch.Tests.Max(test => test.Urgency),
            };
        }

        return new ScheduleProblem(jobs, lab.Agents.Count, [.. lab.Resources.Select(resource => resource.Capacity)]);
    }

    /// <summary>All of a cohort's batches must have the same agent, and some may have been left without one.</summary>
    private static int PinnedAgent(Batch batch, List<Batch> batches)
    {
        int cohort = batch.Demand.Cohort;
        if (cohort == 0)
        {
            return batch.Agent;
        }

        Batch? placed = batches.Find(other => other.Demand.Cohort == cohort && other.Agent != Batch.AnyAgent);
        return placed?.Agent ?? Batch.AnyAgent;
    }

    /// <summary>For each demand, the jobs that must end before one of its own starts.</summary>
    private static Dictionary<Demand, int[]> Predecessors(List<Batch> batches, Lab lab)
    {
        if (!lab.Rules.Any(rule => rule.After.Length > 0))
        {
            return [];
        }

        ILookup<Demand, int> jobsOf = Enumerable.Range(0, batches.Count).ToLookup(job => batches[job].Demand);
        return jobsOf.ToDictionary(
            jobs => jobs.Key,
            jobs => jobs.Key.After.SelectMany(earlier => jobsOf[earlier]).ToArray()
        );
    }

    /// <summary>For each agent, the time in start-ups that does not come out of its budget.</summary>
    private long[] UncountedStartups(bool countStartups)
    {
        long[] startups = new long[Lab.Agents.Count];
        if (countStartups)
        {
            return startups;
        }

        foreach (Batch batch in Batches)
        {
            startups[batch.Agent] += batch.Startup;
        }

        return startups;
    }
}

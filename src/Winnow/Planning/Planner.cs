using Winnow.Configuration;
using Winnow.History;
using Winnow.Ranking;
using Winnow.Results;
using Winnow.Scheduling;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Joins the stages: rank, select, batch and schedule.</summary>
public static class Planner
{
    /// <summary>Plans a run of these tests. The same inputs give the same plan, in whatever order the tests come.</summary>
    /// <exception cref="InputException">The configuration or store cannot be used, or a test suits no agent.</exception>
    public static Plan Plan(IEnumerable<string> tests, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(tests);
        ArgumentNullException.ThrowIfNull(options);
        Lab lab = options.ConfigFile is null ? Lab.Plain : Config.Read(options.ConfigFile, _ => { }).Lab;
        using HistoryStore store = options.Store is null ? HistoryStore.Empty() : HistoryStore.Open(options.Store);
        return Plan([.. tests.Select(id => new ListedTest(id))], options.Agents is { } count ? lab with { Agents = Lab.Workers(count) } : lab, store, options.Budget);
    }

    /// <param name="suite">All the tests there are.</param>
    /// <param name="lab">Where they can run.</param>
    /// <param name="store">What happened before.</param>
    /// <param name="budget">The time allowed.</param>
    /// <param name="done">Keys of tests to pass over because they have run already.</param>
    internal static Plan Plan(IReadOnlyList<ListedTest> suite, Lab lab, HistoryStore store, Budget? budget, HashSet<string>? done = null)
    {
        var warnings = new List<string>();
        Candidate[] ranked = store.Snapshot(() => Assess(suite, lab, store, warnings.Add));
        ranked = done is null ? ranked : [.. ranked.Where(test => !done.Contains(PytestIds.Key(test.Id)))];
        long? limit = budget?.Time is { } time ? Micros.From(time)
            : budget?.Share is < 1 and double share ? (long)Math.Ceiling(share * ranked.Sum(test => test.Duration) / lab.Agents.Count)
            : null;
        bool timed = budget?.Time is not null;
        List<Batch> batches = Batcher.Form(limit is null ? ranked : Selector.Select(ranked, lab, limit.Value, timed), lab.Agents.Count);
        (List<Batch> placed, long bound) = Place(batches, lab);
        if (limit is { } end && placed.Exists(batch => batch.Start + batch.Duration > end))
        {
            if (placed.Exists(batch => batch.Demand.Always && batch.Start + batch.Duration > end))
            {
                (placed, _) = Place([.. batches.OrderBy(batch => !batch.Demand.Always)], lab);
            }

            placed = Trim(placed, end + (timed ? 0 : placed.GroupBy(batch => batch.Agent).Max(own => own.Sum(batch => batch.Startup))));
            bound = Place(placed, lab).Bound;
        }

        HashSet<Candidate> planned = [.. placed.SelectMany(batch => batch.Tests)];
        List<Candidate> omitted = [.. ranked.Where(test => !planned.Contains(test))];
        string[] tooLong = [.. omitted.Where(test => timed && !test.Guessed && test.Startup + test.Duration > limit).Select(test => test.Id)];
        if (tooLong.Length > 0)
        {
            warnings.Add($"too long ever to run within this budget: {Wording.Some(tooLong)}");
        }

        if (timed && placed.Exists(batch => batch.Start + batch.Duration > limit))
        {
            warnings.Add($"the tests marked 'always' do not fit the budget of {budget}; they run all the same");
        }

        return new Plan(lab, budget, placed, omitted, bound) { Warnings = warnings };
    }

    private static Candidate[] Assess(IReadOnlyList<ListedTest> suite, Lab lab, HistoryStore store, Action<string> warn)
    {
        ListedTest[] tests = [.. suite.DistinctBy(test => test.Id)];
        string[] ids = [.. tests.Select(test => test.Id)];
        Array.Sort(ids, tests, StringComparer.Ordinal);
        Dictionary<string, TestSummary> known = store.Summaries();
        Dictionary<string, RunnerCost> costs = store.RunnerCosts();
        TestSummary?[] summaries = [.. ids.Select(id => known.TryGetValue(PytestIds.Key(id), out TestSummary summary) ? summary : (TestSummary?)null)];
        double[] measured = [.. summaries.Where(summary => summary is { Runs: > 0, Duration: not null }).Select(summary => summary!.Value.Duration!.Value)];
        Array.Sort(measured);
        double typical = measured.Length > 0 ? measured[measured.Length / 2] : 1;
        Demand[] demands = Demand.Of(ids, lab, warn);
        return
        [
            .. RecentFailures.Order(summaries).Select((test, rank) =>
            {
                RunnerCost cost = tests[test].Group is { } group ? costs.GetValueOrDefault(group, Candidate.UnmeasuredCost) : new RunnerCost(0, 1);
                return new Candidate
                {
                    Id = ids[test],
                    Group = tests[test].Group,
                    Demand = demands[test],
                    Duration = Math.Max(1, Micros.From((summaries[test]?.Duration ?? typical) * cost.Pace)),
                    Startup = Micros.From(cost.Startup),
                    Guessed = summaries[test]?.Duration is null,
                    IsNew = summaries[test] is null,
                    Chance = RecentFailures.Chance(summaries[test]),
                    Rank = rank,
                };
            }),
        ];
    }

    private static (List<Batch> Placed, long Bound) Place(List<Batch> batches, Lab lab)
    {
        Job[] jobs = [.. batches.Select(batch => new Job(batch.Duration, batch.Demand.Agents, batch.Demand.Resources))];
        Schedule schedule = ListScheduler.Solve(new ScheduleProblem(jobs, lab.Agents.Count, [.. lab.Resources.Select(resource => resource.Capacity)]));
        return ([.. batches.Select((batch, job) => batch with { Agent = schedule.Agents[job], Start = schedule.Starts[job] }).OrderBy(batch => batch.Start)], schedule.LowerBound);
    }

    /// <summary>Drops the tests that would end after the limit, least urgent first, unless they must always run.</summary>
    private static List<Batch> Trim(List<Batch> placed, long limit) =>
    [
        .. placed.Select(batch =>
        {
            long end = batch.Start + batch.Startup;
            return batch.Demand.Always ? batch : batch with { Tests = [.. batch.Tests.TakeWhile(test => (end += test.Duration) <= limit)] };
        }).Where(batch => batch.Tests.Length > 0),
    ];
}

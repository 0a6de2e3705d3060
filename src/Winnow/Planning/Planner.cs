using Winnow.Configuration;
using Winnow.History;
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
        Config config = options.ConfigFile is null ? new Config(".", Lab.Plain) : Config.Read(options.ConfigFile, _ => { });
        Lab lab = options.Agents is { } count ? config.Lab with { Agents = Lab.Workers(count) } : config.Lab;
        using HistoryStore store = options.Store is null ? HistoryStore.Empty() : HistoryStore.Open(options.Store);
        return Plan(new PlanRequest([.. tests.Select(id => new ListedTest(id))], lab, options.Budget) { Ranker = config.Ranker }, store);
    }

    internal static Plan Plan(PlanRequest request, HistoryStore store)
    {
        var warnings = new List<string>();
        (_, Lab lab, Budget? budget) = request;
        RankedSuite suite = RankedSuite.Of(request, store, warnings.Add);
        Candidate[] ranked = suite.Candidates;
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

        int idleLimit = request.Ranker.IdleLimit;
        string[] starving = [.. omitted.Where(test => idleLimit > 0 && suite.Tests.PassedOver[test.Index] >= idleLimit).Select(test => test.Id).Except(tooLong)];
        if (starving.Length > 0)
        {
            warnings.Add($"left out though unrun for {Wording.Count(idleLimit, "cycle")} or more, as the budget is too small to catch up at once: {Wording.Some(starving)}");
        }

        if (timed && placed.Exists(batch => batch.Start + batch.Duration > limit))
        {
            warnings.Add($"the tests marked 'always' do not fit the budget of {budget}; they run all the same");
        }

        return new Plan(request, suite, placed, omitted, bound) { Warnings = warnings };
    }

    private static (List<Batch> Placed, long Bound) Place(List<Batch> batches, Lab lab)
    {
        Job[] jobs = [.. batches.Select(batch => new Job(batch.Duration, batch.Demand.Agents, batch.Demand.Resources))];
        Schedule schedule = Scheduler.Solve(new ScheduleProblem(jobs, lab.Agents.Count, [.. lab.Resources.Select(resource => resource.Capacity)]), new());
        return ([.. batches.Select((batch, job) => batch with { Agent = schedule.Timetable.Agents[job], Start = schedule.Timetable.Starts[job] }).OrderBy(batch => batch.Start)], schedule.Bound.Time);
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

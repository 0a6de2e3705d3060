using Winnow.History;
using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// Selects and schedules in turn until the schedule, and not just the sum of the durations, fits every agent's budget.
/// Waiting for a resource or a prerequisite makes a schedule overrun. Each round then books less time where it did, and
/// the best round, trimmed to the limits, is kept. Times are microseconds.
/// </summary>
internal sealed class BudgetFit
{
    /// <summary>A limit that no work reaches, and of which a few can be added up.</summary>
    public const long Unlimited = long.MaxValue / 4;

    /// <summary>The rotation strategy that looks at profit alone.</summary>
    public const string NoRotation = "profit";

    private const int MostRounds = 4;

    // Above this many tests a round is slow enough to be felt, and one test more or less matters little.
    private const int LargeSuite = 20_000;
    private const int MostRoundsOfLargeSuite = 2;

    /// <summary>
    /// With no budget, rotation may lengthen the run by this share, which is within the estimates' error.
    /// </summary>
    private const double RotationSlack = 0.03;

    /// <summary>A schedule that keeps this share of its work when it is trimmed is not worth another round.</summary>
    private const double EnoughWorkKept = 0.99;

    // After an overrun on resources, the next round books between these shares of what this one did.
    private const double LeastResourceShareKept = 0.5;
    private const double MostResourceShareKept = 0.97;

    /// <summary>Where a resource was the cause, agents give up only one part in this many of their overrun.</summary>
    private const int ResourceOverrunDivisor = 4;

    /// <summary>A share of the suite leaves start-ups out, so its schedule is allowed this many on top.</summary>
    private const int StartupsOverShare = 4;

    private readonly PlanRequest _request;
    private readonly Visits? _visits;
    private readonly bool _pooled;

    /// <summary>The tests that may be selected, most urgent first.</summary>
    private readonly Candidate[] _tests;

    public BudgetFit(PlanRequest request, Candidate[] candidates, Visits? visits)
    {
        _request = request;
        _visits = visits;
        _pooled = Selector.ShouldPool(candidates, request.Lab);
        Candidate[] runnable = Array.FindAll(candidates, test => test.Demand.Agents.Length > 0);
        _tests = request.OnlyAffected ? Array.FindAll(runnable, test => !test.Unaffected) : runnable;
        long withoutClock = ShareOfEachAgent(runnable) ?? Unlimited;
        Limits =
        [
            .. request.Lab.Agents.Select(agent =>
                request.TimeFor(agent) is { } time ? Micros.From(time) : withoutClock
            ),
        ];
        DoubtfulEstimates.Lower(_tests, Limits.Max(), request.CountsStartups);
    }

    /// <summary>Each agent's time: its own budget, or else the general one.</summary>
    public long[] Limits { get; }

    public BatchSchedule Solve()
    {
        bool allFit = _tests.Length == 0 || Array.TrueForAll(Limits, limit => limit == Unlimited);
        return allFit ? ScheduleEverything() : SelectWithinLimits();
    }

    /// <summary>The factor by which the latest batch that holds a resource overran its limit; at least 1.</summary>
    private static double ResourceOverrun(BatchSchedule schedule, long[] limits)
    {
        double worst = 1;
        foreach (Batch batch in schedule.Batches.Where(batch => batch.Demand.Resources.Length > 0))
        {
            worst = Math.Max(worst, (double)batch.End / limits[batch.Agent]);
        }

        return worst;
    }

    private long? ShareOfEachAgent(Candidate[] suite)
    {
        if (_request.PartialShare is not { } share)
        {
            return null;
        }

        long work = suite.Sum(test => test.Duration) + SharedSetUp.TimeOf(suite);
        return (long)Math.Ceiling(share * work / _request.Lab.Agents.Count);
    }

    /// <summary>The shortest schedule, or one that rotates tests over the agents if that is hardly longer.</summary>
    private BatchSchedule ScheduleEverything()
    {
        BatchSchedule shortest = BatchSchedule.Of(_tests, null, _request, _request.ShortEnough);
        int agents = _request.Lab.Agents.Count;
        if (_visits is null || agents == 1 || _tests.Length == 0 || _request.Rotation.Strategy == NoRotation)
        {
            return shortest;
        }

        long limit = (long)(shortest.Makespan * (1 + RotationSlack));
        long[] limits = [.. Enumerable.Repeat(limit, agents)];
        var admitted = new Admission(_tests, _request, limits, resourceShare: 1, countStartups: true);
        Dictionary<Candidate, int> selected = Select(
            admitted,
            Array.ConvertAll(limits, time => time - admitted.Startups - (admitted.SetUps / agents))
        );
        BatchSchedule rotated = BatchSchedule.Of(
            _tests,
            test => selected.GetValueOrDefault(test, Batch.AnyAgent),
            _request,
            limit
        );
        return rotated.Makespan <= limit ? rotated : shortest;
    }

    private BatchSchedule SelectWithinLimits()
    {
        // An agent with no limit is given one that all the work would fit, so that it does not take everything.
        long ample = _tests.Sum(test => test.Cost(withStartup: true));
        long[] limits = Array.ConvertAll(Limits, limit => Math.Min(limit, ample));
        long[]? capacities = null;
        double resourceShare = 1;
        Round? best = null;
        int rounds = _tests.Length > LargeSuite ? MostRoundsOfLargeSuite : MostRounds;
        for (int number = 0; number < rounds; number++)
        {
            var admitted = new Admission(_tests, _request, limits, resourceShare, _request.CountsStartups);
            capacities ??= Array.ConvertAll(limits, limit =>
                limit - ((admitted.Startups + admitted.SetUps) / limits.Length)
            );
            Round round = Play(admitted, capacities, limits);
            if (round.Fits)
            {
                return best is not null && best.Beats(round) ? best.Trimmed : round.Trimmed;
            }

            if (best is null || round.Beats(best))
            {
                best = round;
            }

            // Book less where it overran: on the resources if one of their tests was late, and else on the agents.
            double overrun = ResourceOverrun(round.Whole, limits);
            if (overrun > 1)
            {
                resourceShare *= Math.Clamp(1 / overrun, LeastResourceShareKept, MostResourceShareKept);
            }

            long[] ends = round.Whole.Ends(_request.CountsStartups);
            int divisor = overrun > 1 ? ResourceOverrunDivisor : 1;
            for (int agent = 0; agent < limits.Length; agent++)
            {
                capacities[agent] -= Math.Max(0, ends[agent] - limits[agent]) / divisor;
            }
        }

        return best!.Trimmed;
    }

    private Round Play(Admission admitted, long[] capacities, long[] limits)
    {
        Dictionary<Candidate, int> selected = Select(admitted, capacities);
        BatchSchedule whole = Schedule(selected, limits);
        BatchSchedule trimmed = whole.Trim(limits, _request.CountsStartups, _tests);
        int requiredKept = trimmed.Batches.Sum(batch => batch.Tests.Count(admitted.IsRequired));
        double worth = trimmed.Batches.Sum(batch => batch.Tests.Sum(test => test.Worth));

        bool keptTheWork = trimmed.Work >= EnoughWorkKept * whole.Work;
        bool keptTheRequired = requiredKept == selected.Keys.Count(admitted.IsRequired);

        // Tests that always run are never trimmed, so optional ones must give way to them in another round.
        bool alwaysIsLate = whole.Batches.Exists(batch => batch.Demand.Always && batch.End > limits[batch.Agent]);
        bool couldGiveWay = alwaysIsLate && selected.Count > admitted.Required.Count;
        return new Round(whole, trimmed, requiredKept, worth, Fits: keptTheWork && keptTheRequired && !couldGiveWay);
    }

    private Dictionary<Candidate, int> Select(Admission admitted, long[] capacities) =>
        new Selector(_request, admitted, capacities, _visits, _pooled).Select();

    /// <summary>
    /// Interchangeable agents are left to the scheduler, which spreads urgent tests over them. Named ones keep the
    /// tests that the selection gave them. If that does not fit, the other way is tried.
    /// </summary>
    private BatchSchedule Schedule(Dictionary<Candidate, int> selected, long[] limits)
    {
        Candidate[] tests = Array.FindAll(_tests, selected.ContainsKey);
        Func<Candidate, int> asSelected = test => selected[test];
        bool named = _visits is not null;
        bool sameLimits = limits.Min() == limits.Max();
        long longest = limits.Max();
        if (!_request.CountsStartups && tests.Length > 0)
        {
            longest += StartupsOverShare * tests.Max(test => test.Startup);
        }

        long aim = sameLimits ? longest : limits.Min();
        BatchSchedule first = BatchSchedule.Of(tests, named ? asSelected : null, _request, aim);
        if (first.EndsWithin(limits, _request.CountsStartups) || _pooled || tests.Length > LargeSuite)
        {
            return first;
        }

        // The scheduler knows one limit only, so agents with different ones always keep their tests.
        BatchSchedule second = BatchSchedule.Of(tests, named && sameLimits ? null : asSelected, _request, longest);
        bool better = second.EndsWithin(limits, _request.CountsStartups) || second.Makespan < first.Makespan;
        return better ? second : first;
    }

    /// <summary>One selection, scheduled and then trimmed to the limits.</summary>
    private sealed record Round(BatchSchedule Whole, BatchSchedule Trimmed, int RequiredKept, double Worth, bool Fits)
    {
        public bool Beats(Round other) =>
            RequiredKept == other.RequiredKept ? Worth > other.Worth : RequiredKept > other.RequiredKept;
    }
}

using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// Cuts a selection into batches. Each cut costs a start of the runner, so one is made only to bring likely failures
/// forward or to keep several agents busy.
/// </summary>
internal sealed class Batcher
{
    /// <summary>A lead batch's tests must be this many times likelier to fail than those after them.</summary>
    private const double Contrast = 2;

    /// <summary>The most times that likely failures are cut from the front of the same tests.</summary>
    private const int MostLeads = 3;

    /// <summary>An agent gets about this many batches, so that an idle one can take over from a late one.</summary>
    private const int BatchesPerAgent = 4;

    /// <summary>It gets fewer where a batch would not be this many times as long as its start-up.</summary>
    private const int LeastStartupsPerBatch = 30;

    // Start-ups spent on nothing but order stay under a second, or 3% of the run.
    private const long LeastAllowance = Micros.PerSecond * 9 / 10;
    private const int AllowancePercent = 3;

    private readonly List<Batch> _batches = [];

    /// <summary>An agent's even share of all the work.</summary>
    private readonly long _share;

    /// <summary>What is left of the time for start-ups that only improve the order.</summary>
    private long _allowance;

    private Batcher(long work, int agents)
    {
        _share = work / agents;
        _allowance = Math.Max(LeastAllowance, _share * AllowancePercent / 100) * agents;
    }

    /// <summary>Batches, most urgent first, for tests given in rank order.</summary>
    /// <param name="tests">The tests.</param>
    /// <param name="agents">How many agents there are.</param>
    /// <param name="agentOf">A test's agent, or <see cref="Batch.AnyAgent"/>. A batch's tests have the same.</param>
    public static List<Batch> Form(IReadOnlyList<Candidate> tests, int agents, Func<Candidate, int>? agentOf = null)
    {
        agentOf ??= _ => Batch.AnyAgent;
        var batcher = new Batcher(tests.Sum(test => test.Duration), agents);
        foreach (Candidate test in tests.Where(RunsAlone))
        {
            batcher._batches.Add(new Batch([test]) { Agent = agentOf(test) });
        }

        IEnumerable<Candidate> sharing = tests.Where(test => !RunsAlone(test));
        foreach (
            IEnumerable<Candidate> alike in sharing.GroupBy(test => new Kind(test.Group, test.Demand, agentOf(test)))
        )
        {
            batcher.Add([.. alike], agentOf(alike.First()));
        }

        batcher._batches.Sort((a, b) => a.Tests[0].Rank - b.Tests[0].Rank);
        return batcher._batches;
    }

    /// <summary>A framework may run a batch's tests side by side, so one that holds a resource is kept apart.</summary>
    private static bool RunsAlone(Candidate test) => test.Group is null || test.Demand.Resources.Length > 0;

    /// <summary>
    /// The lead that most shortens the expected wait for a failure. Within a batch a test is reached half-way on
    /// average, so a cut wins half the rest's time for the lead and loses half the lead's for the rest.
    /// </summary>
    private static Lead? BestLead(Candidate[] tests)
    {
        double chance = tests.Sum(test => test.Urgency);
        double time = tests.Sum(test => test.Duration);
        double leadChance = 0;
        double leadTime = 0;
        Lead? best = null;
        for (int count = 1; count < tests.Length; count++)
        {
            leadChance += tests[count - 1].Urgency;
            leadTime += tests[count - 1].Duration;
            double restChance = chance - leadChance;
            double gain = ((leadChance * (time - leadTime)) - (restChance * leadTime)) / (2 * chance);
            bool standsOut = leadChance / count >= Contrast * restChance / (tests.Length - count);
            if (standsOut && (best is null || gain > best.Gain))
            {
                best = new Lead(count, gain);
            }
        }

        return best;
    }

    /// <summary>Adds the batches of tests that could all share one.</summary>
    private void Add(Candidate[] tests, int agent)
    {
        Demand demand = tests[0].Demand;
        long startup = tests[0].Startup;
        bool oneAgent = demand.Cohort > 0 || agent != Batch.AnyAgent || demand.Agents.Length == 1;
        Candidate[] rest = tests;
        for (int leads = 0; leads < MostLeads; leads++)
        {
            if (BestLead(rest) is not { } lead || !(lead.Gain > startup || _allowance >= startup))
            {
                break;
            }

            _allowance -= startup;
            foreach (Candidate[] piece in Spread(rest[..lead.Count], oneAgent))
            {
                _batches.Add(new Batch(piece) { Risky = true, Agent = agent });
            }

            rest = rest[lead.Count..];
        }

        // Neighbours by name share classes and fixtures, so they stay together.
        Array.Sort(rest, (a, b) => a.Id.CompareTo(b.Id));
        foreach (Candidate[] piece in Spread(rest, oneAgent))
        {
            _batches.Add(new Batch([.. piece.OrderBy(test => test.Rank)]) { Agent = agent });
        }
    }

    /// <summary>Cuts tests into runs of about equal length, unless only one agent can have them anyway.</summary>
    private IEnumerable<Candidate[]> Spread(Candidate[] tests, bool oneAgent)
    {
        long total = tests.Sum(test => test.Duration);
        long pieces = oneAgent ? 1 : PieceCount(total, tests[0].Startup);
        int first = 0;
        long current = 0;
        long before = 0;
        for (int test = 0; test < tests.Length; test++)
        {
            // A test joins the piece in which its middle falls.
            long twiceTheMiddle = (2 * before) + tests[test].Duration;
            long piece = (long)((Int128)twiceTheMiddle * pieces / (2 * total));
            if (piece > current && test > first)
            {
                yield return tests[first..test];
                first = test;
            }

            current = piece;
            before += tests[test].Duration;
        }

        yield return tests[first..];
    }

    /// <summary>Enough pieces that none is longer than an agent's share, unless start-up outweighs that.</summary>
    private long PieceCount(long total, long startup)
    {
        long perAgent = Math.Clamp(_share / Math.Max(1, LeastStartupsPerBatch * startup), 1, BatchesPerAgent);
        long length = Math.Max(Math.Max(_share / perAgent, startup / 2), 1);

        // Rounded up, but less than a tenth of a piece does not earn another.
        long tenths = 10 * total / length;
        return Math.Max(1, (tenths + 9) / 10);
    }

    /// <summary>What tests must have in common to share a batch.</summary>
    private sealed record Kind(string? Group, Demand Demand, int Agent);

    /// <summary>The first tests of a batch, and the microseconds of waiting that one of their own would save.</summary>
    private sealed record Lead(int Count, double Gain);
}

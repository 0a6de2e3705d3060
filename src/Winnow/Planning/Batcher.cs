using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// Cuts a selection into batches. Each cut costs a start of the runner, so one is made only to bring likely failures
/// forward or to keep several agents busy.
/// </summary>
internal static class Batcher
{
    /// <summary>A lead batch's tests must be this many times likelier to fail than those after them.</summary>
    private const double Contrast = 2;

    /// <summary>An agent gets about this many batches, so that an idle one can take over from a late one.</summary>
    private const int BatchesPerAgent = 4;

    /// <summary>Batches, most urgent first, for tests given in rank order.</summary>
    /// <param name="tests">The tests.</param>
    /// <param name="agents">How many agents there are.</param>
    /// <param name="agentOf">A test's agent where that is settled, else -1. A batch's tests have the same.</param>
    public static List<Batch> Form(IReadOnlyList<Candidate> tests, int agents, Func<Candidate, int>? agentOf = null)
    {
        int Agent(Candidate test) => agentOf?.Invoke(test) ?? -1;

        // A framework may run a batch's tests side by side, so a test that holds a resource gets a batch to itself.
        ILookup<bool, Candidate> alone = tests.ToLookup(test => test.Group is null || test.Demand.Resources.Length > 0);
        List<Batch> batches = [.. alone[true].Select(test => new Batch([test]) { Agent = Agent(test) })];
        long share = tests.Sum(test => test.Duration) / agents;

        // Start-ups spent on nothing but order stay under a second, or 3% of the run.
        long allowance = Math.Max(Micros.PerSecond * 9 / 10, share * 3 / 100) * agents;
        foreach (
            IGrouping<(string? Group, Demand Demand, int Agent), Candidate> kind in alone[false]
                .GroupBy(test => (test.Group, test.Demand, Agent(test)))
        )
        {
            Candidate[] rest = [.. kind];
            int room = kind.Key.Demand.Cohort > 0 || kind.Key.Agent >= 0 ? 1 : kind.Key.Demand.Agents.Length;
            for (
                int cuts = 0;
                cuts < 3
                    && BestCut(rest) is (int count, double gain)
                    && (gain > rest[0].Startup || allowance >= rest[0].Startup);
                cuts++
            )
            {
                allowance -= rest[0].Startup;
                batches.AddRange(
                    Spread(rest[..count], share, room)
                        .Select(lead => new Batch(lead) { Risky = true, Agent = kind.Key.Agent })
                );
                rest = rest[count..];
            }

            // Neighbours by name share classes and fixtures, so they stay together.
            Array.Sort(rest, (a, b) => string.CompareOrdinal(a.Id, b.Id));
            batches.AddRange(
                Spread(rest, share, room)
                    .Select(piece => new Batch([.. piece.OrderBy(test => test.Rank)]) { Agent = kind.Key.Agent })
            );
        }

        batches.Sort((a, b) => a.Tests[0].Rank - b.Tests[0].Rank);
        return batches;
    }

    /// <summary>
    /// The lead that most shortens the expected wait for a failure, and by how much. Within a batch a test is reached
    /// half-way on average, so a cut wins half the rest's time for the lead and loses half the lead's for the rest.
    /// </summary>
    private static (int Count, double Gain)? BestCut(Candidate[] tests)
    {
        (double chance, double time) = (tests.Sum(test => test.Urgency), tests.Sum(test => test.Duration));
        (double leadChance, double leadTime) = (0, 0);
        (int Count, double Gain)? best = null;
        for (int count = 1; count < tests.Length; count++)
        {
            (leadChance, leadTime) = (leadChance + tests[count - 1].Urgency, leadTime + tests[count - 1].Duration);
            double gain = ((leadChance * (time - leadTime)) - ((chance - leadChance) * leadTime)) / (2 * chance);
            if (
                leadChance / count >= Contrast * (chance - leadChance) / (tests.Length - count)
                && (best is null || gain > best.Value.Gain)
            )
            {
                best = (count, gain);
            }
        }

        return best;
    }

    /// <summary>Cuts tests into runs of about equal length, none longer than an agent's share unless start-up outweighs that.</summary>
    private static IEnumerable<Candidate[]> Spread(Candidate[] tests, long share, int agents)
    {
        (long total, long startup) = (tests.Sum(test => test.Duration), tests[0].Startup);
        long rounds = Math.Clamp(share / Math.Max(1, 30 * startup), 1, BatchesPerAgent);
        long length = Math.Max(Math.Max(share / rounds, startup / 2), 1);
        long pieces = agents == 1 ? 1 : Math.Max(1, ((10 * total / length) + 9) / 10);
        (int from, long done, long piece) = (0, 0, 1);
        for (int i = 0; i < tests.Length; done += tests[i++].Duration)
        {
            // A test joins the piece in which its middle falls.
            long belongs = (long)((Int128)((2 * done) + tests[i].Duration) * pieces / (2 * total)) + 1;
            if (belongs > piece && i > from)
            {
                yield return tests[from..i];
                from = i;
            }

            piece = belongs;
        }

        yield return tests[from..];
    }
}

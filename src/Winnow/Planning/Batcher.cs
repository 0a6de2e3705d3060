using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// Cuts a selection into batches, and never through a <see cref="Block"/>. Each cut costs a start of the runner, so one
/// is made only to bring likely failures forward or to keep several agents busy.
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

    // Start-ups spent on nothing but order stay under 3% of the run, or under a second with winnow's own start.
    private const long LeastAllowance = Micros.PerSecond * 6 / 10;
    private const int AllowancePercent = 3;

    private readonly List<Batch> _batches = [];
    private readonly bool _runsToTheEnd;

    /// <summary>An agent's even share of all the work.</summary>
    private readonly long _share;

    /// <summary>What is left of the time for start-ups that only improve the order.</summary>
    private long _allowance;

    private Batcher(long work, int agents, bool runsToTheEnd)
    {
        _runsToTheEnd = runsToTheEnd;
        _share = work / agents;
        _allowance = AllowanceFor(_share) * agents;
    }

    /// <summary>The time that an agent with this much work may spend on nothing but an earlier first failure.</summary>
    public static long AllowanceFor(long work) => Math.Max(LeastAllowance, work * AllowancePercent / 100);

    /// <summary>Batches, most urgent first, for tests given in rank order.</summary>
    /// <param name="tests">The tests.</param>
    /// <param name="agents">How many agents there are.</param>
    /// <param name="agentOf">A test's agent, or <see cref="Batch.AnyAgent"/>. A batch's tests have the same.</param>
    /// <param name="runsToTheEnd">
    /// Whether every test will run, whatever the order. A group of units that one agent can have whole is then left as
    /// its tool would run it.
    /// </param>
    public static List<Batch> Form(
        IReadOnlyList<Candidate> tests,
        int agents,
        Func<Candidate, int>? agentOf = null,
        bool runsToTheEnd = false
    )
    {
        agentOf ??= _ => Batch.AnyAgent;
        long work = tests.Sum(test => test.Duration) + SharedSetUp.TimeOf(tests);
        var batcher = new Batcher(work, agents, runsToTheEnd);
        foreach (Candidate test in tests.Where(RunsAlone))
        {
            batcher._batches.Add(new Batch([test]) { Agent = agentOf(test) });
        }

        IEnumerable<Block> blocks = tests
            .Where(test => !RunsAlone(test))
            .GroupBy(DemandOf)
            .SelectMany(alike => Block.Of(alike))
            .OrderBy(block => block.First.Rank);
        foreach (IGrouping<Kind, Block> alike in blocks.GroupBy(block => batcher.KindOf(block, agentOf)))
        {
            batcher.Add([.. alike], alike.Key);
        }

        return [.. batcher._batches.OrderBy(batch => batch.Rank)];
    }

    /// <summary>A test that holds a resource is kept apart, so that the resource is free again soon.</summary>
    private static bool RunsAlone(Candidate test) =>
        !test.HasUnit && (test.Group is null || test.Demand.Resources.Length > 0);

    private static Demand DemandOf(Candidate test) => test.HasUnit ? test.Demand.Kin : test.Demand;

    /// <summary>That of its first test that has one, if that suits the block.</summary>
    private static int AgentOf(Block block, Func<Candidate, int> agentOf)
    {
        int[] suited = block.First.Demand.Agents;
        foreach (Candidate test in block.Tests)
        {
            int agent = agentOf(test);
            if (agent != Batch.AnyAgent)
            {
                return !test.HasUnit || suited.Contains(agent) ? agent : suited[0];
            }
        }

        return Batch.AnyAgent;
    }

    /// <summary>
    /// The lead that most shortens the expected wait for a failure. Within a batch a test is reached half-way on
    /// average, so a cut wins half the rest's time for the lead and loses half the lead's for the rest. A block stands
    /// out by its most urgent test, however many others it has.
    /// </summary>
    private static Lead? BestLead(Block[] blocks)
    {
        double[] chances = Array.ConvertAll(blocks, block => block.Tests.Sum(test => test.Urgency));
        double[] peaks = Array.ConvertAll(blocks, block => block.Tests.Max(test => test.Urgency));
        double chance = chances.Sum();
        double allPeaks = peaks.Sum();
        double time = blocks.Sum(block => block.Duration);
        double leadChance = 0;
        double leadPeaks = 0;
        double leadTime = 0;
        Lead? best = null;
        for (int count = 1; count < blocks.Length; count++)
        {
            leadChance += chances[count - 1];
            leadPeaks += peaks[count - 1];
            leadTime += blocks[count - 1].Duration;
            double restChance = chance - leadChance;
            double gain = ((leadChance * (time - leadTime)) - (restChance * leadTime)) / (2 * chance);
            bool standsOut = leadPeaks / count >= Contrast * (allPeaks - leadPeaks) / (blocks.Length - count);
            if (standsOut && (best is null || gain > best.Gain))
            {
                best = new Lead(count, gain);
            }
        }

        return best;
    }

    /// <summary>The clock does not stop a batch that must always run, so other units stay out of it.</summary>
    private Kind KindOf(Block block, Func<Candidate, int> agentOf)
    {
        bool ignoresClock = !_runsToTheEnd && block.Tests.Exists(test => test.Demand.Always);
        return new Kind(block.First.Group, DemandOf(block.First), AgentOf(block, agentOf), ignoresClock);
    }

    /// <summary>Adds the batches of blocks that could all share one.</summary>
    private void Add(Block[] blocks, Kind kind)
    {
        Demand demand = kind.Demand;
        if (demand.Resources.Length > 0)
        {
            _batches.AddRange(blocks.Select(block => new Batch(Block.Join([block])) { Agent = kind.Agent }));
            return;
        }

        bool oneAgent = demand.Cohort > 0 || kind.Agent != Batch.AnyAgent || demand.Agents.Length == 1;
        Block[] rest = MayLead(blocks, oneAgent) ? AddLeads(blocks, kind.Agent, oneAgent) : blocks;
        Array.Sort(rest, Block.CompareUsual);
        foreach (Block[] piece in Spread(rest, oneAgent))
        {
            _batches.Add(new Batch(Block.Join(piece)) { Agent = kind.Agent });
        }
    }

    private bool MayLead(Block[] blocks, bool oneAgent)
    {
        if (blocks[0].First.Place is not { } place)
        {
            return true;
        }

        if (place.Group.KeepsPlace)
        {
            return false;
        }

        bool isWholeGroup = blocks.Sum(block => block.Tests.Count) == place.Group.Tests.Count;
        bool staysAsItIs =
            place.Block is not null && _runsToTheEnd && isWholeGroup && PieceCount(blocks, oneAgent) == 1;
        return !staysAsItIs;
    }

    /// <summary>Adds batches for the likely failures at the front, and gives the other blocks.</summary>
    private Block[] AddLeads(Block[] blocks, int agent, bool oneAgent)
    {
        long startup = blocks[0].First.Startup;
        Block[] rest = blocks;
        for (int leads = 0; leads < MostLeads; leads++)
        {
            if (BestLead(rest) is not { } lead)
            {
                break;
            }

            // A run that will not end early stays within the allowance of its tool's own time.
            bool repays = lead.Gain > startup && !_runsToTheEnd;
            if (!repays && _allowance < startup)
            {
                break;
            }

            _allowance -= startup;
            foreach (Block[] piece in Spread(rest[..lead.Count], oneAgent))
            {
                _batches.Add(new Batch(Block.Join(piece)) { Risky = true, Agent = agent });
            }

            rest = rest[lead.Count..];
        }

        return rest;
    }

    /// <summary>Cuts blocks into runs of about equal length, unless only one agent can have them anyway.</summary>
    private IEnumerable<Block[]> Spread(Block[] blocks, bool oneAgent)
    {
        long total = blocks.Sum(block => block.Duration);
        long pieces = PieceCount(blocks, oneAgent);
        int first = 0;
        long current = 0;
        long before = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            // A block joins the piece in which its middle falls.
            long twiceTheMiddle = (2 * before) + blocks[block].Duration;
            long piece = (long)((Int128)twiceTheMiddle * pieces / (2 * total));
            if (piece > current && block > first)
            {
                yield return blocks[first..block];
                first = block;
            }

            current = piece;
            before += blocks[block].Duration;
        }

        yield return blocks[first..];
    }

    /// <summary>Enough pieces that none is longer than an agent's share, unless start-up outweighs that.</summary>
    private long PieceCount(Block[] blocks, bool oneAgent)
    {
        if (oneAgent)
        {
            return 1;
        }

        Candidate first = blocks[0].First;
        long total = blocks.Sum(block => block.Duration);
        long startup = first.Startup;

        // Guesses cannot show that further start-ups are worth their time.
        long guessed = blocks.Sum(block => block.Tests.Sum(test => test.Guessed ? test.Duration : 0));
        bool onePerAgent = first.Place?.Group.KeepsPlace == true || (first.HasUnit && 2 * guessed > total);
        long most = onePerAgent ? 1 : BatchesPerAgent;
        long perAgent = Math.Clamp(_share / Math.Max(1, LeastStartupsPerBatch * startup), 1, most);
        long length = Math.Max(Math.Max(_share / perAgent, startup / 2), 1);

        // Rounded up, but less than a tenth of a piece does not earn another.
        long tenths = 10 * total / length;
        return Math.Max(1, (tenths + 9) / 10);
    }

    /// <summary>What blocks must have in common to share a batch.</summary>
    private sealed record Kind(string? Group, Demand Demand, int Agent, bool IgnoresClock);

    /// <summary>
    /// The first blocks of a batch, and the microseconds of waiting that one of their own would save.
    /// </summary>
    private sealed record Lead(int Count, double Gain);
}

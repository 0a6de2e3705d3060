using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>
/// Keeps the count and mean reward of each action in each discrete state, and chooses epsilon-greedily. An action is a
/// priority.
/// </summary>
internal sealed class TableauAgent(RankerSettings settings) : RetecsAgent(settings)
{
    /// <summary>The chance of a random action, from the paper's Table A.2.</summary>
    private const double DefaultExploration = 0.2;

    /// <summary>As in the authors' code, an untried action looks good, so that each gets tried.</summary>
    private const double UntriedValue = 5;

    private readonly Dictionary<ulong, ActionValues> _valuesByState = [];

    public override double[] Act(Assessment tests)
    {
        var states = new States(tests, Settings.HistoryLength);
        double epsilon = ExplorationRate(tests, DefaultExploration);
        var bestByState = new Dictionary<ulong, int[]>();
        double[] actions = new double[tests.Count];
        for (int test = 0; test < tests.Count; test++)
        {
            ulong state = states.Discrete(test);
            if (!bestByState.TryGetValue(state, out int[]? best))
            {
                best = ValuesOf(state).BestActions();
                bestByState.Add(state, best);
            }

            SeededRandom random = RandomFor(tests, test);
            bool explore = random.Fraction() < epsilon;
            actions[test] = explore ? random.Below(Settings.Actions) : best[random.Below(best.Length)];
        }

        return actions;
    }

    public override void Save(BinaryWriter writer)
    {
        writer.Write(_valuesByState.Count);
        foreach ((ulong state, ActionValues values) in _valuesByState)
        {
            writer.Write(state);
            writer.WriteArray<double>(values.Counts);
            writer.WriteArray<double>(values.MeanRewards);
        }
    }

    public override void Load(BinaryReader reader)
    {
        int stateCount = reader.ReadInt32();
        for (int i = 0; i < stateCount; i++)
        {
            ulong state = reader.ReadUInt64();
            double[] counts = reader.ReadArray<double>();
            double[] meanRewards = reader.ReadArray<double>();
            _valuesByState[state] = new ActionValues(counts, meanRewards);
        }
    }

    protected override void Reinforce(Assessment tests, double[] rewards)
    {
        var states = new States(tests, Settings.HistoryLength);

        // Nothing has been learned since the agent acted, so it chooses the same actions again.
        double[] actions = Act(tests);
        for (int test = 0; test < tests.Count; test++)
        {
            ulong state = states.Discrete(test);
            ActionValues values = ValuesOf(state);
            values.AddReward((int)actions[test], rewards[test]);
            _valuesByState[state] = values;
        }
    }

    /// <summary>A state that has not been met gets fresh values, which are not stored.</summary>
    private ActionValues ValuesOf(ulong state)
    {
        if (_valuesByState.TryGetValue(state, out ActionValues? known))
        {
            return known;
        }

        double[] counts = new double[Settings.Actions];
        double[] meanRewards = [.. Enumerable.Repeat(UntriedValue, Settings.Actions)];
        return new ActionValues(counts, meanRewards);
    }

    /// <summary>How often each action was taken in one state, and what it earned.</summary>
    private sealed record ActionValues(double[] Counts, double[] MeanRewards)
    {
        public int[] BestActions()
        {
            double highest = MeanRewards.Max();
            return [.. Enumerable.Range(0, MeanRewards.Length).Where(action => MeanRewards[action] == highest)];
        }

        public void AddReward(int action, double reward)
        {
            Counts[action]++;
            MeanRewards[action] += (reward - MeanRewards[action]) / Counts[action];
        }
    }
}

using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>Keeps the count and mean reward of each priority in each discrete state, and chooses epsilon-greedily.</summary>
internal sealed class TableauAgent(RankerSettings settings) : RetecsAgent(settings)
{
    /// <summary>As in the authors' code, an untried action looks good, so that each gets tried.</summary>
    private const double UntriedValue = 5;

    private readonly Dictionary<ulong, (double[] Counts, double[] Means)> _table = [];

    public override double[] Act(Assessment tests)
    {
        var states = new States(tests, Settings.HistoryLength);
        double epsilon = ExplorationRate(tests, 0.2);
        var greedy = new Dictionary<ulong, int[]>();
        return
        [
            .. Enumerable
                .Range(0, tests.Count)
                .Select(test =>
                {
                    ulong state = states.Discrete(test);
                    int[] best = greedy.TryGetValue(state, out int[]? known)
                        ? known
                        : greedy[state] = BestActions(state);
                    SeededRandom draws = DrawsFor(tests, test);
                    return (double)(
                        draws.Fraction() < epsilon ? draws.Below(Settings.Actions) : best[draws.Below(best.Length)]
                    );
                }),
        ];
    }

    public override void Save(BinaryWriter writer)
    {
        writer.Write(_table.Count);
        foreach ((ulong state, (double[] counts, double[] means)) in _table)
        {
            writer.Write(state);
            writer.WriteArray<double>(counts);
            writer.WriteArray<double>(means);
        }
    }

    public override void Load(BinaryReader reader)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            _table[reader.ReadUInt64()] = (reader.ReadArray<double>(), reader.ReadArray<double>());
        }
    }

    protected override void Reinforce(Assessment tests, double[] rewards)
    {
        var states = new States(tests, Settings.HistoryLength);
        double[] actions = Act(tests);
        for (int test = 0; test < tests.Count; test++)
        {
            (double[] counts, double[] means) = _table[states.Discrete(test)] = Row(states.Discrete(test));
            int action = (int)actions[test];
            means[action] += (rewards[test] - means[action]) / ++counts[action];
        }
    }

    private (double[] Counts, double[] Means) Row(ulong state) =>
        _table.TryGetValue(state, out var row)
            ? row
            : (new double[Settings.Actions], [.. Enumerable.Repeat(UntriedValue, Settings.Actions)]);

    private int[] BestActions(ulong state)
    {
        double[] means = Row(state).Means;
        double most = means.Max();
        return [.. Enumerable.Range(0, means.Length).Where(action => means[action] == most)];
    }
}

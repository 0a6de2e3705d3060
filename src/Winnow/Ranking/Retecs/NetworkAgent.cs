using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>A network predicts each test's reward, and that plus Gaussian noise is its priority. It trains by experience replay.</summary>
internal sealed class NetworkAgent(RankerSettings settings) : RetecsAgent(settings)
{
    /// <summary>The variance of the noise. The paper describes it and gives no value.</summary>
    private const double DefaultExploration = 0.01;

    private readonly Network _network = new(
        2 + settings.HistoryLength,
        settings.HiddenNodes,
        SeededRandom.For(settings.Seed)
    );
    private readonly List<(float[] State, float Reward)> _memory = [];

    public override double[] Act(Assessment tests)
    {
        var states = new States(tests, Settings.HistoryLength);
        double deviation = Math.Sqrt(ExplorationRate(tests, DefaultExploration));
        return
        [
            .. Enumerable
                .Range(0, tests.Count)
                .Select(test =>
                    _network.Predict(states.Continuous(test)) + (deviation * DrawsFor(tests, test).Normal())
                ),
        ];
    }

    public override void Save(BinaryWriter writer)
    {
        _network.Save(writer);
        writer.Write(_memory.Count);
        foreach ((float[] state, float reward) in _memory)
        {
            writer.WriteArray<float>(state);
            writer.Write(reward);
        }
    }

    public override void Load(BinaryReader reader)
    {
        _network.Load(reader);
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            _memory.Add((reader.ReadArray<float>(), reader.ReadSingle()));
        }
    }

    protected override void Reinforce(Assessment tests, double[] rewards)
    {
        var states = new States(tests, Settings.HistoryLength);
        _memory.AddRange(
            Enumerable.Range(0, tests.Count).Select(test => (states.Continuous(test), (float)rewards[test]))
        );
        _memory.RemoveRange(0, Math.Max(0, _memory.Count - Settings.ReplayMemory));
        SeededRandom draws = SeededRandom.For(Settings.Seed, (ulong)tests.Cycle);
        _network.Train([
            .. Enumerable
                .Range(0, _memory.Count > 0 ? Settings.ReplayBatch : 0)
                .Select(_ => _memory[draws.Below(_memory.Count)]),
        ]);
    }
}

using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>
/// A network predicts each test's reward, and that plus Gaussian noise is its priority. It trains by experience replay.
/// </summary>
internal sealed class NetworkAgent(RankerSettings settings) : RetecsAgent(settings)
{
    /// <summary>The variance of the noise. The paper describes it and gives no value.</summary>
    private const double DefaultExploration = 0.01;

    private readonly Network _network = new(
        States.ContinuousLength(settings.HistoryLength),
        settings.HiddenNodes,
        SeededRandom.For(settings.Seed)
    );

    /// <summary>The latest states with their rewards, oldest first.</summary>
    private readonly List<Network.Example> _experiences = [];

    public override double[] Act(Assessment tests)
    {
        var states = new States(tests, Settings.HistoryLength);
        double deviation = Math.Sqrt(ExplorationRate(tests, DefaultExploration));
        double[] priorities = new double[tests.Count];
        for (int test = 0; test < tests.Count; test++)
        {
            double predictedReward = _network.Predict(states.Continuous(test));
            double noise = deviation * RandomFor(tests, test).Normal();
            priorities[test] = predictedReward + noise;
        }

        return priorities;
    }

    public override void Save(BinaryWriter writer)
    {
        _network.Save(writer);
        writer.Write(_experiences.Count);
        foreach ((float[] state, float reward) in _experiences)
        {
            writer.WriteArray<float>(state);
            writer.Write(reward);
        }
    }

    public override void Load(BinaryReader reader)
    {
        _network.Load(reader);
        int count = reader.ReadInt32();
        for (int i = 0; i < count; i++)
        {
            float[] state = reader.ReadArray<float>();
            float reward = reader.ReadSingle();
            _experiences.Add(new Network.Example(state, reward));
        }
    }

    protected override void Reinforce(Assessment tests, double[] rewards)
    {
        var states = new States(tests, Settings.HistoryLength);
        for (int test = 0; test < tests.Count; test++)
        {
            _experiences.Add(new Network.Example(states.Continuous(test), (float)rewards[test]));
        }

        int surplus = Math.Max(0, _experiences.Count - Settings.ReplayMemory);
        _experiences.RemoveRange(0, surplus);
        if (_experiences.Count > 0)
        {
            _network.Train(SampleExperiences(tests.Cycle));
        }
    }

    /// <summary>Draws a batch, with replacement.</summary>
    private Network.Example[] SampleExperiences(int cycle)
    {
        SeededRandom random = SeededRandom.For(Settings.Seed, (ulong)cycle);
        var batch = new Network.Example[Settings.ReplayBatch];
        for (int i = 0; i < batch.Length; i++)
        {
            batch[i] = _experiences[random.Below(_experiences.Count)];
        }

        return batch;
    }
}

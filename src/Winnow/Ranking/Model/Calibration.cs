namespace Winnow.Ranking.Model;

/// <summary>
/// Turns scores, which only compare the tests of a cycle, into chances that come true as often as they say. It is a
/// second, small regression on the score and on how badly the last cycle went.
/// </summary>
internal sealed class Calibration
{
    private const int BinsPerUnit = 4;

    private readonly Logistic _fit = new(prior: [-4, 0.9, 0], precision: [0.25, 16, 16], retention: 0.99);
    private float _lastCycle;

    public double Chance(double score) => Math.Clamp(Logistic.Chance(Logistic.Score([1, (float)score, _lastCycle], _fit.Weights)), 1e-6, 0.999);

    public void Learn(double[] scores, IReadOnlyList<Observation> results)
    {
        var bins = new SortedDictionary<int, Bin>();
        foreach (Observation result in results)
        {
            int key = (int)Math.Floor(scores[result.Test] * BinsPerUnit);
            Bin bin = bins.TryGetValue(key, out Bin? known) ? known : bins[key] = new Bin();
            (bin.Trials, bin.Failures, bin.Score) = (bin.Trials + 1, bin.Failures + result.Failure, bin.Score + scores[result.Test]);
        }

        _fit.Update(
            weights =>
            {
                var evidence = new Evidence(weights.Length);
                foreach (Bin bin in bins.Values)
                {
                    ReadOnlySpan<float> x = [1, (float)(bin.Score / bin.Trials), _lastCycle];
                    evidence.Add(x, Logistic.Chance(Logistic.Score(x, weights)), bin.Failures, bin.Trials, 1);
                }

                return evidence;
            },
            steps: 12);
        _lastCycle = 2 * (float)Math.Sqrt(bins.Values.Sum(bin => bin.Failures) / results.Count);
    }

    public void Save(BinaryWriter writer)
    {
        _fit.Save(writer);
        writer.Write(_lastCycle);
    }

    public void Load(BinaryReader reader)
    {
        _fit.Load(reader);
        _lastCycle = reader.ReadSingle();
    }

    private sealed class Bin
    {
        public double Trials { get; set; }

        public double Failures { get; set; }

        public double Score { get; set; }
    }
}

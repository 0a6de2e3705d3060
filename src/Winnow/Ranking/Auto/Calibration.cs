using System.Runtime.InteropServices;

namespace Winnow.Ranking.Auto;

/// <summary>
/// Turns scores, which only compare the tests of a cycle, into chances that come true as often as they say. It is a
/// second, small regression on the score and on how badly the last cycle went, refitted to a decaying tally of results.
/// </summary>
internal sealed class Calibration
{
    private const int BinsPerUnit = 4;
    private const double Retention = 0.99;

    private readonly Logistic _fit = new(prior: [-4, 0.9, 0], precision: [0.25, 16, 16], retention: 0);
    private readonly List<Bin> _bins = [];
    private float _lastCycle;

    public double Chance(double score) =>
        Math.Clamp(Logistic.Chance(Logistic.Score([1, (float)score, _lastCycle], _fit.Weights)), 1e-6, 0.999);

    public void Learn(double[] scores, IReadOnlyList<Observation> results)
    {
        _bins.RemoveAll(bin => bin.Trials < 0.01);
        var places = new Dictionary<int, int>();
        for (int i = 0; i < _bins.Count; i++)
        {
            _bins[i] = _bins[i] with { Trials = Retention * _bins[i].Trials, Failures = Retention * _bins[i].Failures };
            if (_bins[i].LastCycle == _lastCycle)
            {
                places[_bins[i].Score] = i;
            }
        }

        foreach (Observation result in results)
        {
            int score = (int)Math.Round(scores[result.Test] * BinsPerUnit);
            _bins.AddRange(places.TryAdd(score, _bins.Count) ? [new Bin(score, _lastCycle, 0, 0)] : []);
            ref Bin bin = ref CollectionsMarshal.AsSpan(_bins)[places[score]];
            bin = bin with { Trials = bin.Trials + 1, Failures = bin.Failures + result.Failure };
        }

        _fit.Update(Measure, steps: 12);
        _lastCycle = MathF.Round(8 * MathF.Sqrt((float)results.Average(result => result.Failure))) / 4;
    }

    public void Save(BinaryWriter writer)
    {
        _fit.Save(writer);
        writer.WriteArray<Bin>([.. _bins]);
        writer.Write(_lastCycle);
    }

    public void Load(BinaryReader reader)
    {
        _fit.Load(reader);
        _bins.AddRange(reader.ReadArray<Bin>());
        _lastCycle = reader.ReadSingle();
    }

    private Evidence Measure(double[] weights)
    {
        var evidence = new Evidence(weights.Length);
        foreach (Bin bin in _bins)
        {
            ReadOnlySpan<float> x = [1, (float)bin.Score / BinsPerUnit, bin.LastCycle];
            evidence.Add(x, Logistic.Chance(Logistic.Score(x, weights)), bin.Failures, bin.Trials, 1);
        }

        return evidence;
    }

    private readonly record struct Bin(int Score, float LastCycle, double Trials, double Failures);
}

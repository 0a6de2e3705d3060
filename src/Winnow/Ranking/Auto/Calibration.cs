using System.Runtime.InteropServices;

namespace Winnow.Ranking.Auto;

/// <summary>
/// Turns scores, which only compare the tests of a cycle, into chances that come true as often as they say. It is a
/// second, small regression on the score and on how badly the last cycle went, refitted to a decaying tally of results.
/// </summary>
internal sealed class Calibration
{
    /// <summary>The bins of the tally for each unit of score, and for each unit of severity.</summary>
    private const int BinsPerUnit = 4;

    /// <summary>The severity of a cycle in which every test failed.</summary>
    private const int WorstSeverity = 2;

    /// <summary>The part of the tally that each cycle keeps.</summary>
    private const double Retention = 0.99;

    /// <summary>A bin that has decayed to fewer trials than this is dropped.</summary>
    private const double FewestTrials = 0.01;

    private const int MostNewtonSteps = 12;

    // No test is said to be certain to pass or to fail.
    private const double LeastChance = 1e-6;
    private const double GreatestChance = 0.999;

    // For the intercept, the score and the last cycle's severity.
    private static readonly double[] Prior = [-4, 0.9, 0];
    private static readonly double[] PriorPrecision = [0.25, 16, 16];

    // The tally holds the past, so the regression retains none of it.
    private readonly Logistic _regression = new(Prior, PriorPrecision, retention: 0);
    private readonly List<Bin> _bins = [];

    /// <summary>How badly the last cycle went, from 0 to <see cref="WorstSeverity"/>.</summary>
    private float _lastSeverity;

    public double Chance(double score, double lift)
    {
        double logOdds = Logistic.Score([1, (float)score, _lastSeverity], _regression.Weights);
        return Math.Clamp(Logistic.Chance(logOdds + Math.Log(lift)), LeastChance, GreatestChance);
    }

    public void Learn(double[] scores, IReadOnlyList<Observation> results)
    {
        DecayTally();
        AddToTally(scores, results);
        _regression.Update(LikelihoodOfTally, MostNewtonSteps);
        _lastSeverity = Severity(results);
    }

    public void Save(BinaryWriter writer)
    {
        _regression.Save(writer);
        writer.WriteArray<Bin>(CollectionsMarshal.AsSpan(_bins));
        writer.Write(_lastSeverity);
    }

    public void Load(BinaryReader reader)
    {
        _regression.Load(reader);
        _bins.AddRange(reader.ReadArray<Bin>());
        _lastSeverity = reader.ReadSingle();
    }

    /// <summary>It grows as the root of the share of tests that failed, and is rounded to a bin.</summary>
    private static float Severity(IReadOnlyList<Observation> results)
    {
        float failureShare = (float)results.Average(result => result.Failure);
        return MathF.Round(WorstSeverity * BinsPerUnit * MathF.Sqrt(failureShare)) / BinsPerUnit;
    }

    private void DecayTally()
    {
        _bins.RemoveAll(bin => bin.Trials < FewestTrials);
        foreach (ref Bin bin in CollectionsMarshal.AsSpan(_bins))
        {
            bin.Trials *= Retention;
            bin.Failures *= Retention;
        }
    }

    private void AddToTally(double[] scores, IReadOnlyList<Observation> results)
    {
        Dictionary<int, int> places = PlacesAtLastSeverity();
        foreach (Observation result in results)
        {
            int scoreLevel = (int)Math.Round(scores[result.Test] * BinsPerUnit);
            if (!places.TryGetValue(scoreLevel, out int place))
            {
                place = _bins.Count;
                places.Add(scoreLevel, place);
                _bins.Add(new Bin(scoreLevel, _lastSeverity, Trials: 0, Failures: 0));
            }

            ref Bin bin = ref CollectionsMarshal.AsSpan(_bins)[place];
            bin.Trials++;
            bin.Failures += result.Failure;
        }
    }

    /// <summary>Where the bins for this cycle's results are in the tally, by their score level.</summary>
    private Dictionary<int, int> PlacesAtLastSeverity()
    {
        var places = new Dictionary<int, int>();
        for (int place = 0; place < _bins.Count; place++)
        {
            Bin bin = _bins[place];
            if (bin.LastSeverity == _lastSeverity)
            {
                places[bin.ScoreLevel] = place;
            }
        }

        return places;
    }

    private LogLikelihood LikelihoodOfTally(double[] weights)
    {
        var likelihood = new LogLikelihood(weights.Length);
        foreach (Bin bin in _bins)
        {
            float score = (float)bin.ScoreLevel / BinsPerUnit;
            ReadOnlySpan<float> features = [1, score, bin.LastSeverity];
            double chance = Logistic.Chance(Logistic.Score(features, weights));
            likelihood.Add(features, chance, bin.Failures, bin.Trials, weight: 1);
        }

        return likelihood;
    }

    /// <summary>
    /// The results of tests with about one score, after cycles of one severity. Its layout is saved, so a change needs
    /// a new <see cref="Ranker.StateVersion"/>.
    /// </summary>
    private record struct Bin(int ScoreLevel, float LastSeverity, double Trials, double Failures);
}

using System.Numerics.Tensors;

namespace Winnow.Metamorphic.Strategies;

/// <summary>
/// Brings contexts of any scale to a mean of 0 and a length of about 1, by running averages over those seen so far.
/// Long ones are shortened by a random projection.
/// </summary>
internal sealed class Scaler
{
    // The places in the array of totals.
    private const int ContextsSeen = 0;
    private const int MeanSquaredLength = 1;
    private const int TotalsLength = 2;

    /// <summary>Fixed, since what earlier runs learned holds only for the same projection.</summary>
    private const int ProjectionSeed = 0;

    private readonly int _length;
    private readonly double[] _means;

    /// <summary>For each feature, its greatest distance from its mean so far.</summary>
    private readonly double[] _reaches;

    private readonly double[] _totals;

    /// <summary>A row for each projected feature; null if contexts are short enough as they are.</summary>
    private readonly double[][]? _projection;

    public Scaler(LearnedState state, string name, int length, int mostFeatures)
    {
        _length = length;
        _means = state.Numbers($"{name}/means", length);
        _reaches = state.Numbers($"{name}/reaches", length);
        _totals = state.Numbers($"{name}/totals", TotalsLength);
        if (length > mostFeatures)
        {
            _projection = [.. Enumerable.Range(0, mostFeatures).Select(ProjectionRow)];
        }

        Width = 1 + Math.Min(length, mostFeatures);
    }

    /// <summary>How many features <see cref="Scale"/> gives, with the constant.</summary>
    public int Width { get; }

    /// <summary>Takes a context into the averages. Gives a constant 1, then the scaled features.</summary>
    public double[] Scale(float[] context)
    {
        if (context.Length != _length || !Array.TrueForAll(context, float.IsFinite))
        {
            throw new InputException(
                $"a context is not {_length} finite numbers, as the first was",
                "give every source the same features"
            );
        }

        _totals[ContextsSeen]++;
        double[] centred = Centre(context);
        double[] features = Project(centred);
        Normalise(features);
        return [1, .. features];
    }

    /// <summary>Each entry is -0.5 or 0.5, at random.</summary>
    private double[] ProjectionRow(int row)
    {
        double[] entries = new double[_length];
        for (int column = 0; column < entries.Length; column++)
        {
            int bit = SeededRandom.For(ProjectionSeed, (ulong)row, (ulong)column).Below(2);
            entries[column] = bit - 0.5;
        }

        return entries;
    }

    /// <summary>Each feature's distance from its mean, from -1 to 1.</summary>
    private double[] Centre(float[] context)
    {
        double[] centred = new double[_length];
        for (int i = 0; i < _length; i++)
        {
            _means[i] += (context[i] - _means[i]) / _totals[ContextsSeen];
            double distance = context[i] - _means[i];
            _reaches[i] = Math.Max(_reaches[i], Math.Abs(distance));
            centred[i] = _reaches[i] > 0 ? distance / _reaches[i] : 0;
        }

        return centred;
    }

    private double[] Project(double[] centred)
    {
        if (_projection is null)
        {
            return centred;
        }

        return Array.ConvertAll(_projection, row => TensorPrimitives.Dot<double>(row, centred));
    }

    /// <summary>Divides the features, in place, by the root mean square of all contexts' lengths.</summary>
    private void Normalise(double[] features)
    {
        double squaredLength = TensorPrimitives.SumOfSquares<double>(features);
        _totals[MeanSquaredLength] += (squaredLength - _totals[MeanSquaredLength]) / _totals[ContextsSeen];
        double factor = _totals[MeanSquaredLength] > 0 ? 1 / Math.Sqrt(_totals[MeanSquaredLength]) : 0;
        TensorPrimitives.Multiply(features, factor, features);
    }
}

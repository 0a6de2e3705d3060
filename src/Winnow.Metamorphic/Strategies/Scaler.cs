using System.Numerics.Tensors;

namespace Winnow.Metamorphic.Strategies;

/// <summary>Brings contexts of any scale to a mean of 0 and a length of about 1, and projects long ones at random.</summary>
internal sealed class Scaler(Knowledge knowledge, string name, int length, int most)
{
    private readonly double[] _means = knowledge.Numbers($"{name}/means", length);
    private readonly double[] _reaches = knowledge.Numbers($"{name}/reaches", length);
    private readonly double[] _totals = knowledge.Numbers($"{name}/totals", 2);
    private readonly double[][] _projection =
    [
        .. Enumerable
            .Range(0, length > most ? most : 0)
            .Select(row =>
                Enumerable
                    .Range(0, length)
                    .Select(column => SeededRandom.For(0, (ulong)row, (ulong)column).Below(2) - 0.5)
                    .ToArray()
            ),
    ];

    /// <summary>The features that <see cref="Scale"/> gives, with the constant.</summary>
    public int Width => 1 + Math.Min(length, most);

    /// <summary>A constant 1, then the scaled features.</summary>
    public double[] Scale(float[] context)
    {
        if (context.Length != length || !Array.TrueForAll(context, float.IsFinite))
        {
            throw new InputException(
                $"a context is not {length} finite numbers, as the first was",
                "give every source the same features"
            );
        }

        double count = ++_totals[0];
        double[] centred = new double[length];
        for (int i = 0; i < length; i++)
        {
            _means[i] += (context[i] - _means[i]) / count;
            _reaches[i] = Math.Max(_reaches[i], Math.Abs(context[i] - _means[i]));
            centred[i] = _reaches[i] > 0 ? (context[i] - _means[i]) / _reaches[i] : 0;
        }

        double[] features =
            length > most ? Array.ConvertAll(_projection, row => TensorPrimitives.Dot<double>(row, centred)) : centred;
        _totals[1] += (TensorPrimitives.SumOfSquares<double>(features) - _totals[1]) / count;
        TensorPrimitives.Multiply(features, _totals[1] > 0 ? 1 / Math.Sqrt(_totals[1]) : 0, features);
        return [1, .. features];
    }
}

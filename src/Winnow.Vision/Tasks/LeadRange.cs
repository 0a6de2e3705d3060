using System.Numerics.Tensors;

namespace Winnow.Vision.Tasks;

/// <summary>How far the lead of one class over the best other moves from picture to picture.</summary>
/// <param name="category">The class.</param>
/// <param name="areChances">Whether scores are chances, which hide near 0 and 1 how far their logits move.</param>
internal sealed class LeadRange(int category, bool areChances)
{
    /// <summary>A lead that never falls by more than this share of its highest does not follow the picture.</summary>
    private const double LeastFall = 0.25;

    private double _lowest = double.PositiveInfinity;
    private double _highest = double.NegativeInfinity;

    public int Class => category;

    public bool Responds => Width > LeastFall * _highest;

    /// <summary>From the lowest lead to the highest, in logits.</summary>
    public double Width => _highest - _lowest;

    public void Add(ReadOnlySpan<float> scores)
    {
        float bestOther = Math.Max(Best(scores[..category]), Best(scores[(category + 1)..]));
        double lead = Logit(scores[category]) - Logit(bestOther);
        _lowest = Math.Min(_lowest, lead);
        _highest = Math.Max(_highest, lead);
    }

    private static float Best(ReadOnlySpan<float> scores) =>
        scores.IsEmpty ? float.NegativeInfinity : TensorPrimitives.Max(scores);

    private double Logit(float score) => areChances ? Math.Log(Math.Max(score, float.Epsilon)) : score;
}

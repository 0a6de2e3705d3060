using System.Numerics.Tensors;

namespace Winnow.Vision.Models;

/// <summary>A classifier's answer: the class, how many there are, and its lead over the next as a share of the scores' range.</summary>
internal sealed record Classification(int Class, int Classes, float Margin)
{
    public static Classification Of(OnnxModel model, Images.Picture picture) => model.Run(picture, scores =>
        {
            if (scores.Length is < 2 or > 100_000 || !TensorPrimitives.IsFiniteAll(scores))
            {
                throw new InputException(
                    model.Path,
                    $"the output for {picture.File} is {scores.Length:N0} numbers that are not a finite score for each class",
                    "check --preset and --scaling"
                );
            }

            int best = TensorPrimitives.IndexOfMax(scores);
            float second = Math.Max(
                best > 0 ? TensorPrimitives.Max(scores[..best]) : float.MinValue,
                best + 1 < scores.Length ? TensorPrimitives.Max(scores[(best + 1)..]) : float.MinValue
            );
            return new Classification(
                best,
                scores.Length,
                (scores[best] - second) / Math.Max(1e-9f, scores[best] - TensorPrimitives.Min(scores))
            );
        });

    /// <summary>The margin, and the class as one of many switches. Very many classes share switches.</summary>
    public float[] Context()
    {
        float[] context = new float[1 + Math.Min(Classes, 128)];
        (context[0], context[1 + (Class % 128)]) = (Margin, 1);
        return context;
    }

    public override string ToString() => $"class {Class}";
}

using System.Numerics.Tensors;
using SkiaSharp;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Vision.Detection;

/// <summary>Decodes the output of YOLOX: a row for each grid cell at three strides.</summary>
internal static class Yolox
{
    private const float LeastScore = 0.01f;
    private const float MostOverlap = 0.45f;
    private const int MostBoxes = 100;

    private static readonly int[] Strides = [8, 16, 32];

    public static Box[] Detect(OnnxModel model, Picture picture) =>
        model.Run(picture, output =>
            Decode(output, model.Width, model.Height, picture)
            ?? throw new InputException(
                model.Path,
                $"an output of {output.Length:N0} numbers is not that of YOLOX at {model.Width}x{model.Height}",
                "check --preset and --size"
            )
        );

    /// <summary>The boxes, best first, or null if the output has another shape.</summary>
    public static Box[]? Decode(ReadOnlySpan<float> output, int width, int height, Picture picture)
    {
        int cells = Math.Max(1, Strides.Sum(stride => width / stride * (height / stride)));
        (int columns, float ratio) = (output.Length / cells, (float)Preparation.Ratio(picture, width, height));
        if (columns < 6 || output.Length % cells != 0)
        {
            return null;
        }

        var found = new List<Box>();
        foreach (int stride in Strides)
        {
            for (int cell = 0; cell < width / stride * (height / stride); cell++, output = output[columns..])
            {
                if (
                    output[4] >= LeastScore
                    && TensorPrimitives.IndexOfMax(output[5..columns]) is var best
                    && output[4] * output[5 + best] is >= LeastScore and var score
                )
                {
                    ((int row, int column), float unit) = (Math.DivRem(cell, width / stride), stride / ratio);
                    (float x, float y, float across, float down) = (
                        (output[0] + column) * unit,
                        (output[1] + row) * unit,
                        MathF.Exp(output[2]) * unit / 2,
                        MathF.Exp(output[3]) * unit / 2
                    );
                    found.Add(
                        new Box(
                            best,
                            SKRect.Intersect(
                                new SKRect(x - across, y - down, x + across, y + down),
                                new SKRect(0, 0, picture.Width, picture.Height)
                            ),
                            score
                        )
                    );
                }
            }
        }

        var kept = new List<Box>();
        foreach (
            Box box in found
                .Where(box => box.Area > 0)
                .OrderByDescending(box => box.Score)
                .TakeWhile(_ => kept.Count < MostBoxes)
        )
        {
            if (!kept.Exists(better => better.Class == box.Class && box.Overlap(better) > MostOverlap))
            {
                kept.Add(box);
            }
        }

        return [.. kept];
    }
}

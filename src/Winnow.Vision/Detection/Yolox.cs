using System.Numerics.Tensors;
using SkiaSharp;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Vision.Detection;

/// <summary>
/// Decodes the output of YOLOX. Grids at three strides lie over the model's input, and each of their cells has a row
/// that proposes one box. Non-maximum suppression then drops each box that overlaps a better one of its class.
/// </summary>
internal static class Yolox
{
    // The columns of a row. The centre is an offset from the cell's corner, and all four are measured in cells.
    private const int CentreX = 0;
    private const int CentreY = 1;
    private const int LogWidth = 2;
    private const int LogHeight = 3;
    private const int Objectness = 4;
    private const int FirstClass = 5;

    /// <summary>A box with a lower score is dropped.</summary>
    private const float LeastScore = 0.01f;

    /// <summary>A box is dropped if its intersection over union with a better one is higher.</summary>
    private const float MostOverlap = 0.45f;

    /// <summary>The most boxes in one image.</summary>
    private const int MostBoxes = 100;

    /// <summary>The side of a cell in each grid, in pixels of the model's input.</summary>
    private static readonly int[] Strides = [8, 16, 32];

    public static Box[] Detect(OnnxModel model, Picture picture)
    {
        return model.Run(picture, Read);

        Box[] Read(ReadOnlySpan<float> output)
        {
            Box[]? boxes = Decode(output, model.Width, model.Height, picture);
            if (boxes is null)
            {
                throw new InputException(
                    model.Path,
                    $"an output of {output.Length:N0} numbers is not that of YOLOX at {model.Width}x{model.Height}",
                    "check --preset and --size"
                );
            }

            return boxes;
        }
    }

    /// <summary>The boxes, best first, or null if the output has another shape.</summary>
    public static Box[]? Decode(ReadOnlySpan<float> output, int width, int height, Picture picture)
    {
        int allCells = Math.Max(1, Strides.Sum(stride => (width / stride) * (height / stride)));
        int rowLength = output.Length / allCells;
        if (rowLength <= FirstClass || output.Length % allCells != 0)
        {
            return null;
        }

        float ratio = (float)Preparation.Ratio(picture, width, height);
        var proposed = new List<Box>();
        int rowStart = 0;
        foreach (int stride in Strides)
        {
            float cellSize = stride / ratio;
            for (int cellY = 0; cellY < height / stride; cellY++)
            {
                for (int cellX = 0; cellX < width / stride; cellX++)
                {
                    ReadOnlySpan<float> row = output.Slice(rowStart, rowLength);
                    rowStart += rowLength;

                    // No score is above its objectness, so most rows need no search for their class.
                    if (row[Objectness] >= LeastScore && Propose(row, cellX, cellY, cellSize, picture) is { } box)
                    {
                        proposed.Add(box);
                    }
                }
            }
        }

        return SuppressOverlaps(proposed);
    }

    /// <summary>A row's box, in the picture's pixels as the cell's size is; null if it is too weak or empty.</summary>
    private static Box? Propose(ReadOnlySpan<float> row, int cellX, int cellY, float cellSize, Picture picture)
    {
        ReadOnlySpan<float> classScores = row[FirstClass..];
        int bestClass = TensorPrimitives.IndexOfMax(classScores);
        float score = row[Objectness] * classScores[bestClass];
        if (score < LeastScore || float.IsNaN(score))
        {
            return null;
        }

        float x = (row[CentreX] + cellX) * cellSize;
        float y = (row[CentreY] + cellY) * cellSize;
        float halfWidth = MathF.Exp(row[LogWidth]) * cellSize / 2;
        float halfHeight = MathF.Exp(row[LogHeight]) * cellSize / 2;
        var bounds = new SKRect(x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight);
        var box = new Box(bestClass, picture.Clip(bounds), score);
        return box.Area > 0 ? box : null;
    }

    private static Box[] SuppressOverlaps(List<Box> proposed)
    {
        var kept = new List<Box>();
        foreach (Box box in proposed.OrderByDescending(box => box.Score))
        {
            if (kept.Count == MostBoxes)
            {
                break;
            }

            bool isDuplicate = kept.Exists(better => better.Class == box.Class && box.Overlap(better) > MostOverlap);
            if (!isDuplicate)
            {
                kept.Add(box);
            }
        }

        return [.. kept];
    }
}

using SkiaSharp;
using Winnow.Metamorphic;
using Winnow.Text;
using Winnow.Vision.Images;

namespace Winnow.Vision.Masks;

/// <summary>
/// A segmentation model's answer: a class for each cell of a grid over the picture. 0 is the background.
/// </summary>
internal sealed record Mask(int Width, int Height, byte[] Classes)
{
    /// <summary>A follow-up fails if more than this share of the marked area has changed its class.</summary>
    private const double MostChange = 0.2;

    /// <summary>
    /// The marked area counts as at least this share of the picture, so that a speck decides nothing.
    /// </summary>
    private const double LeastArea = 0.02;

    /// <summary>The share of the picture that is not background.</summary>
    public double Marked => 1 - ((double)Classes.AsSpan().Count((byte)0) / Classes.Length);

    public bool IsUniform => !Classes.AsSpan().ContainsAnyExcept(Classes[0]);

    public static bool Holds(Trial<Picture, Mask> trial) => Change(trial) <= MostChange;

    public static double MarginOf(Trial<Picture, Mask> trial) => 1 - (Change(trial) / MostChange);

    /// <summary>
    /// Of the area that either mask marks, the share whose class differs once the source's mask has moved with the
    /// image. The corners that the image has uncovered do not count.
    /// </summary>
    public static double Change(Trial<Picture, Mask> trial)
    {
        (Mask source, Mask followUp) = (trial.SourceOutput, trial.FollowUpOutput);
        SKMatrix toSource = followUp
            .ToPixels(trial.FollowUp)
            .PostConcat(trial.FollowUp.Moved.Invert())
            .PostConcat(source.ToPixels(trial.Source).Invert());
        (int marked, int changed) = (0, 0);
        for (int cell = 0; cell < followUp.Classes.Length; cell++)
        {
            (float x, float y) = ((cell % followUp.Width) + 0.5f, (cell / followUp.Width) + 0.5f);
            float fromX = (toSource.ScaleX * x) + (toSource.SkewX * y) + toSource.TransX;
            float fromY = (toSource.SkewY * x) + (toSource.ScaleY * y) + toSource.TransY;
            if (fromX >= 0 && fromY >= 0 && fromX < source.Width && fromY < source.Height)
            {
                (byte before, byte after) = (
                    source.Classes[((int)fromY * source.Width) + (int)fromX],
                    followUp.Classes[cell]
                );
                marked += before != 0 || after != 0 ? 1 : 0;
                changed += before != after ? 1 : 0;
            }
        }

        return changed / Math.Max(marked, LeastArea * followUp.Classes.Length);
    }

    /// <summary>How much is marked, and how ragged it is.</summary>
    public float[] Context()
    {
        int edges = Classes.Skip(1).Where((category, before) => category != Classes[before]).Count();
        return [(float)Marked, (float)Math.Sqrt(Marked), (float)(edges / Math.Max(1, Marked * Classes.Length))];
    }

    public override string ToString() => $"a mask over {Wording.Percent(Marked)}";

    private SKMatrix ToPixels(Picture picture) =>
        SKMatrix.CreateScale((float)picture.Width / Width, (float)picture.Height / Height);
}

using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Winnow.Vision.Images;

namespace Winnow.Vision.Models;

/// <summary>How an image becomes a model's input.</summary>
/// <param name="Scaling">One of <see cref="Scalings"/>.</param>
/// <param name="Bgr">Whether blue comes first.</param>
/// <param name="Letterbox">Whether the image keeps its shape, at the top left of a grey canvas, or is stretched.</param>
/// <param name="UsualSize">The size for a model that leaves it open.</param>
internal sealed record Preparation(string Scaling, bool Bgr, bool Letterbox, int UsualSize)
{
    private const float Canvas = 114;

    public static string[] Scalings { get; } = ["imagenet", "0..1", "-1..1", "0..255"];

    public static Preparation ImageNet { get; } = new("imagenet", Bgr: false, Letterbox: false, 224);

    public static Preparation Yolox { get; } = new("0..255", Bgr: true, Letterbox: true, 416);

    /// <summary>Null for the model's own.</summary>
    public (int Width, int Height)? Size { get; init; }

    /// <summary>Whether the layout is NHWC; null to tell from the model.</summary>
    public bool? ChannelsLast { get; init; }

    public static double Ratio(Picture picture, int width, int height) =>
        Math.Min((double)width / picture.Width, (double)height / picture.Height);

    /// <summary>Resizes bilinearly, a direction at a time. As in their training code, stretching is antialiased and a letterbox is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Picture picture, int width, int height, bool channelsLast, float[] tensor)
    {
        double ratio = Ratio(picture, width, height);
        (int across, int down) = Letterbox
            ? (Math.Max(1, (int)((picture.Width * ratio) + 1e-9)), Math.Max(1, (int)((picture.Height * ratio) + 1e-9)))
            : (width, height);
        ((int First, float[] Weights)[] columns, (int First, float[] Weights)[] rows) = (
            Taps(picture.Width, across),
            Taps(picture.Height, down)
        );
        ReadOnlySpan<uint> pixels = MemoryMarshal.Cast<byte, uint>(picture.Pixels);
        Vector4[] narrow = ArrayPool<Vector4>.Shared.Rent(picture.Height * across);
        for (int y = 0; y < picture.Height; y++)
        {
            for (int x = 0; x < across; x++)
            {
                (Vector4 sum, int at) = (default, (y * picture.Width) + columns[x].First);
                foreach (float weight in columns[x].Weights)
                {
                    sum +=
                        weight
                        * Vector128
                            .ConvertToSingle(
                                Vector128
                                    .WidenLower(
                                        Vector128.WidenLower(Vector128.CreateScalarUnsafe(pixels[at++]).AsByte())
                                    )
                                    .AsInt32()
                            )
                            .AsVector4();
                }

                narrow[(y * across) + x] = sum;
            }
        }

        (Vector4 mean, Vector4 deviation) = Scaling switch
        {
            "imagenet" => (255 * new Vector4(0.406f, 0.456f, 0.485f, 0), 255 * new Vector4(0.225f, 0.224f, 0.229f, 1)),
            "0..1" => (default, new Vector4(255)),
            "-1..1" => (new Vector4(127.5f), new Vector4(127.5f)),
            _ => (Vector4.Zero, Vector4.One),
        };
        (int step, int green, Vector4 gain) = channelsLast
            ? (3, 1, Vector4.One / deviation)
            : (1, width * height, Vector4.One / deviation);
        (int blue, int red) = Bgr ? (0, 2 * green) : (2 * green, 0);
        for (int y = 0, to = 0; y < height; y++)
        {
            (int first, float[] weights) = y < down ? rows[y] : (0, []);
            for (int x = 0; x < width; x++, to += step)
            {
                Vector4 sum = x < across && y < down ? default : new Vector4(Canvas);
                for (int tap = 0; x < across && tap < weights.Length; tap++)
                {
                    sum += weights[tap] * narrow[((first + tap) * across) + x];
                }

                sum = (sum - mean) * gain;
                (tensor[to + blue], tensor[to + green], tensor[to + red]) = (sum.X, sum.Y, sum.Z);
            }
        }

        ArrayPool<Vector4>.Shared.Return(narrow);
    }

    private (int First, float[] Weights)[] Taps(int from, int to)
    {
        double scale = (double)from / to;
        double reach = Letterbox ? 1 : Math.Max(1, scale);
        var taps = new (int, float[])[to];
        for (int at = 0; at < to; at++)
        {
            double centre = ((at + 0.5) * scale) - 0.5;
            int first = Math.Max(0, (int)Math.Floor(centre - reach) + 1);
            (float[] weights, float total) = (new float[Math.Min(from, (int)Math.Ceiling(centre + reach)) - first], 0);
            for (int tap = 0; tap < weights.Length; tap++)
            {
                total += weights[tap] = (float)(1 - (Math.Abs(first + tap - centre) / reach));
            }

            foreach (ref float weight in weights.AsSpan())
            {
                weight /= total;
            }

            taps[at] = (first, weights);
        }

        return taps;
    }
}

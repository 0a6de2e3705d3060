using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Winnow.Vision.Images;

namespace Winnow.Vision.Models;

/// <summary>
/// How an image becomes a model's input. It is resized bilinearly, first across and then down, and its values are
/// scaled. On the way, a pixel is a vector of blue, green, red and alpha.
/// </summary>
/// <param name="Scaling">One of <see cref="Scalings"/>.</param>
/// <param name="Bgr">Whether blue comes first.</param>
/// <param name="Letterbox">Whether it keeps its shape, at the top left of a grey canvas, or is stretched.</param>
/// <param name="UsualSize">The size for a model that leaves it open.</param>
internal sealed record Preparation(string Scaling, bool Bgr, bool Letterbox, int UsualSize)
{
    /// <summary>The level of grey around a letterboxed image, as YOLOX has it.</summary>
    private const float CanvasGrey = 114;

    /// <summary>Keeps a side that should be whole from being rounded down to a pixel less.</summary>
    private const double RoundingSlack = 1e-9;

    public static string[] Scalings { get; } = ["imagenet", "0..1", "-1..1", "0..255"];

    public static Preparation ImageNet { get; } = new("imagenet", Bgr: false, Letterbox: false, UsualSize: 224);

    public static Preparation Yolox { get; } = new("0..255", Bgr: true, Letterbox: true, UsualSize: 416);

    /// <summary>Null for the model's own.</summary>
    public (int Width, int Height)? Size { get; init; }

    /// <summary>Whether the layout is NHWC; null to tell from the model.</summary>
    public bool? ChannelsLast { get; init; }

    // Of the ImageNet photos' blue, green and red, on a scale from 0 to 1.
    private static Vector4 ImageNetMean => new(0.406f, 0.456f, 0.485f, 0);

    private static Vector4 ImageNetDeviation => new(0.225f, 0.224f, 0.229f, 1);

    /// <summary>The factor by which a letterbox of this size enlarges the picture.</summary>
    public static double Ratio(Picture picture, int width, int height) =>
        Math.Min((double)width / picture.Width, (double)height / picture.Height);

    public void Fill(Picture picture, InputShape shape, float[] tensor)
    {
        double ratio = Ratio(picture, shape.Width, shape.Height);
        int width = Letterbox ? Scaled(picture.Width, ratio) : shape.Width;
        int height = Letterbox ? Scaled(picture.Height, ratio) : shape.Height;

        // As in the models' training code, stretching is antialiased and a letterbox is not.
        Taps[] columns = Taps.ForResize(picture.Width, width, antialias: !Letterbox);
        Taps[] rows = Taps.ForResize(picture.Height, height, antialias: !Letterbox);

        Vector4[] resizedAcross = ArrayPool<Vector4>.Shared.Rent(picture.Height * width);
        ResizeAcross(picture, columns, resizedAcross);
        ResizeDownAndScale(resizedAcross, width, rows, shape, tensor);
        ArrayPool<Vector4>.Shared.Return(resizedAcross);
    }

    private static int Scaled(int side, double ratio) => Math.Max(1, (int)((side * ratio) + RoundingSlack));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ResizeAcross(Picture picture, Taps[] columns, Vector4[] resized)
    {
        ReadOnlySpan<uint> pixels = MemoryMarshal.Cast<byte, uint>(picture.Pixels);
        for (int y = 0; y < picture.Height; y++)
        {
            int rowStart = y * picture.Width;
            for (int x = 0; x < columns.Length; x++)
            {
                Vector4 sum = Vector4.Zero;
                int from = rowStart + columns[x].First;
                foreach (float weight in columns[x].Weights)
                {
                    sum += weight * ToVector(pixels[from]);
                    from++;
                }

                resized[(y * columns.Length) + x] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector4 ToVector(uint pixel)
    {
        Vector128<byte> bytes = Vector128.CreateScalarUnsafe(pixel).AsByte();
        Vector128<ushort> shorts = Vector128.WidenLower(bytes);
        Vector128<int> integers = Vector128.WidenLower(shorts).AsInt32();
        return Vector128.ConvertToSingle(integers).AsVector4();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector4 BlendDown(Vector4[] image, int imageWidth, int x, Taps taps)
    {
        Vector4 sum = Vector4.Zero;
        int from = (taps.First * imageWidth) + x;
        foreach (float weight in taps.Weights)
        {
            sum += weight * image[from];
            from += imageWidth;
        }

        return sum;
    }

    /// <summary>Writes every pixel of the tensor. Those that the image does not cover are the canvas.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ResizeDownAndScale(Vector4[] image, int imageWidth, Taps[] rows, InputShape shape, float[] tensor)
    {
        (Vector4 mean, Vector4 deviation) = MeanAndDeviation();
        Vector4 gain = Vector4.One / deviation;

        int width = shape.Width;
        int pixelStep = shape.ChannelsLast ? InputShape.Channels : 1;
        int channelStep = shape.ChannelsLast ? 1 : width * shape.Height;
        int blue = Bgr ? 0 : 2 * channelStep;
        int green = channelStep;
        int red = Bgr ? 2 * channelStep : 0;

        int to = 0;
        for (int y = 0; y < shape.Height; y++)
        {
            bool rowHasImage = y < rows.Length;
            int covered = rowHasImage ? imageWidth : 0;
            Taps taps = rowHasImage ? rows[y] : default;
            for (int x = 0; x < width; x++)
            {
                Vector4 colour = x < covered ? BlendDown(image, imageWidth, x, taps) : new Vector4(CanvasGrey);
                Vector4 scaled = (colour - mean) * gain;
                tensor[to + blue] = scaled.X;
                tensor[to + green] = scaled.Y;
                tensor[to + red] = scaled.Z;
                to += pixelStep;
            }
        }
    }

    /// <summary>What is taken from levels of 0 to 255, and what they are then divided by.</summary>
    private (Vector4 Mean, Vector4 Deviation) MeanAndDeviation() =>
        Scaling switch
        {
            "imagenet" => (byte.MaxValue * ImageNetMean, byte.MaxValue * ImageNetDeviation),
            "0..1" => (Vector4.Zero, new Vector4(byte.MaxValue)),
            "-1..1" => (new Vector4(byte.MaxValue / 2f), new Vector4(byte.MaxValue / 2f)),
            _ => (Vector4.Zero, Vector4.One),
        };
}

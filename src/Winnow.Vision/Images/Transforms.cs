using System.Runtime.InteropServices;
using SkiaSharp;

namespace Winnow.Vision.Images;

/// <summary>Changes of a picture. Each makes a new one of the same size, and uncovered corners are black.</summary>
internal static class Transforms
{
    /// <summary>The bits of a pixel that hold its blue, green and red.</summary>
    private const uint ColourBits = 0x00FFFFFF;

    // How much each colour adds to brightness, in thousandths.
    private const uint BlueWeight = 114;
    private const uint GreenWeight = 587;
    private const uint RedWeight = 299;
    private const uint AllWeights = BlueWeight + GreenWeight + RedWeight;

    private const int BlurredPixels = 3 * 3;

    public static Picture FlipLeftRight(Picture picture) =>
        Warp(picture, SKMatrix.CreateScale(-1, 1), SKFilterMode.Nearest);

    public static Picture FlipUpDown(Picture picture) =>
        Warp(picture, SKMatrix.CreateScale(1, -1), SKFilterMode.Nearest);

    /// <summary>Turns it clockwise.</summary>
    public static Picture Rotate(Picture picture, double degrees) =>
        Warp(picture, SKMatrix.CreateRotationDegrees((float)degrees), SKFilterMode.Linear);

    /// <summary>Slides its rows sideways.</summary>
    public static Picture Shear(Picture picture, double degrees)
    {
        double slope = -Math.Tan(double.DegreesToRadians(degrees));
        return Warp(picture, SKMatrix.CreateSkew((float)slope, 0), SKFilterMode.Linear);
    }

    public static Picture Grayscale(Picture picture) => Recolour(picture, pixel => GreyOf(pixel));

    public static Picture Invert(Picture picture) => Recolour(picture, pixel => pixel ^ ColourBits);

    /// <summary>The mean of 3 by 3 pixels, mirrored at the border. It sums down first, and then across.</summary>
    public static Picture Blur(Picture picture)
    {
        const int Pixel = Picture.BytesPerPixel;
        int stride = Pixel * picture.Width;
        byte[] from = picture.Pixels;
        byte[] to = new byte[from.Length];

        // One row's sums down, with a margin of a pixel at each end.
        int[] sums = new int[Pixel + stride + Pixel];
        int leftMirror = Pixel + (Pixel * Mirror(-1, picture.Width));
        int rightMirror = Pixel + (Pixel * Mirror(picture.Width, picture.Width));
        for (int y = 0; y < picture.Height; y++)
        {
            int above = Mirror(y - 1, picture.Height) * stride;
            int row = y * stride;
            int below = Mirror(y + 1, picture.Height) * stride;
            for (int i = 0; i < stride; i++)
            {
                sums[Pixel + i] = from[above + i] + from[row + i] + from[below + i];
            }

            Array.Copy(sums, leftMirror, sums, 0, Pixel);
            Array.Copy(sums, rightMirror, sums, Pixel + stride, Pixel);
            for (int i = 0; i < stride; i++)
            {
                int sum = sums[i] + sums[i + Pixel] + sums[i + (2 * Pixel)];
                to[row + i] = (byte)((sum + (BlurredPixels / 2)) / BlurredPixels);
            }
        }

        return picture with
        {
            Pixels = to,
        };
    }

    /// <summary>Reflects a place that is one beyond either end, without repeating the end if there is more.</summary>
    private static int Mirror(int place, int count)
    {
        if (place < 0)
        {
            return Math.Min(1, count - 1);
        }

        return place < count ? place : Math.Max(0, count - 2);
    }

    private static uint GreyOf(uint pixel)
    {
        uint blue = pixel & 0xFF;
        uint green = (pixel >> 8) & 0xFF;
        uint red = (pixel >> 16) & 0xFF;
        uint weighted = (BlueWeight * blue) + (GreenWeight * green) + (RedWeight * red);
        uint level = (weighted + (AllWeights / 2)) / AllWeights;
        return ~ColourBits | (level * Picture.EachByte);
    }

    private static Picture Recolour(Picture picture, Func<uint, uint> change)
    {
        byte[] pixels = [.. picture.Pixels];
        foreach (ref uint pixel in MemoryMarshal.Cast<byte, uint>(pixels.AsSpan()))
        {
            pixel = change(pixel);
        }

        return picture with
        {
            Pixels = pixels,
        };
    }

    /// <summary>Applies a linear map about the centre.</summary>
    private static Picture Warp(Picture picture, SKMatrix map, SKFilterMode filter)
    {
        float centreX = picture.Width / 2f;
        float centreY = picture.Height / 2f;
        SKMatrix toOrigin = SKMatrix.CreateTranslation(-centreX, -centreY);
        SKMatrix back = SKMatrix.CreateTranslation(centreX, centreY);
        SKMatrix move = toOrigin.PostConcat(map).PostConcat(back);
        Picture warped = picture with { Pixels = new byte[picture.Pixels.Length], Moved = move };

        using var source = new PinnedPixels(picture);
        using var target = new PinnedPixels(warped);
        using var image = SKImage.FromPixels(source.Pixmap);
        using var surface = SKSurface.Create(target.Pixmap);
        using var paint = new SKPaint { IsAntialias = true };
        surface.Canvas.Clear(SKColors.Black);
        surface.Canvas.SetMatrix(move);
        surface.Canvas.DrawImage(image, 0, 0, new SKSamplingOptions(filter), paint);
        return warped;
    }
}

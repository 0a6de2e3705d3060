using System.Runtime.InteropServices;
using SkiaSharp;
using Winnow.Metamorphic;

namespace Winnow.Vision.Images;

/// <summary>The seven relations of Spieker and Gotlieb, with their 59 settings. An image keeps its size, and uncovered corners are black.</summary>
internal static class ImageRelations
{
    public static Relation<Picture, TOutput>[] All<TOutput>(Func<Trial<Picture, TOutput>, bool> holds) =>
        [
            new("blur", Blur) { Holds = holds },
            new("flip-lr", picture => Warp(picture, SKMatrix.CreateScale(-1, 1), SKFilterMode.Nearest))
            {
                Holds = holds,
            },
            new("flip-ud", picture => Warp(picture, SKMatrix.CreateScale(1, -1), SKFilterMode.Nearest))
            {
                Holds = holds,
            },
            new("grayscale", picture =>
                Recolour(picture, pixel =>
                    0xFF000000
                    | (
                        0x010101
                        * (
                            ((114 * (pixel & 255)) + (587 * ((pixel >> 8) & 255)) + (299 * ((pixel >> 16) & 255)) + 500)
                            / 1000
                        )
                    )
                )
            )
            {
                Holds = holds,
            },
            new("invert", picture => Recolour(picture, pixel => pixel ^ 0xFFFFFF)) { Holds = holds },
            new("rotate", Degrees(90), (picture, degrees) =>
                Warp(picture, SKMatrix.CreateRotationDegrees((float)degrees), SKFilterMode.Linear)
            )
            {
                Holds = holds,
            },
            new("shear", Degrees(45), (picture, degrees) =>
                Warp(
                    picture,
                    SKMatrix.CreateSkew((float)-Math.Tan(double.DegreesToRadians(degrees)), 0),
                    SKFilterMode.Linear
                )
            )
            {
                Holds = holds,
            },
        ];

    private static IEnumerable<double> Degrees(int most) =>
        Enumerable.Range(-most / 5, (2 * most / 5) + 1).Where(step => step != 0).Select(step => 5.0 * step);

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

    /// <summary>The mean of 3 by 3 pixels, mirrored at the border.</summary>
    private static Picture Blur(Picture picture)
    {
        static int Mirror(int at, int count) =>
            Math.Clamp(
                at < 0 ? 1
                    : at == count ? count - 2
                    : at,
                0,
                count - 1
            );
        int stride = 4 * picture.Width;
        (byte[] from, byte[] to, int[] sums) = (picture.Pixels, new byte[picture.Pixels.Length], new int[stride + 8]);
        for (int y = 0; y < picture.Height; y++)
        {
            (int above, int row, int below) = (
                Mirror(y - 1, picture.Height) * stride,
                y * stride,
                Mirror(y + 1, picture.Height) * stride
            );
            for (int i = 0; i < stride; i++)
            {
                sums[i + 4] = from[above + i] + from[row + i] + from[below + i];
            }

            Array.Copy(sums, 4 + (4 * Mirror(-1, picture.Width)), sums, 0, 4);
            Array.Copy(sums, 4 + (4 * Mirror(picture.Width, picture.Width)), sums, stride + 4, 4);
            for (int i = 0; i < stride; i++)
            {
                to[row + i] = (byte)((sums[i] + sums[i + 4] + sums[i + 8] + 4) / 9);
            }
        }

        return picture with
        {
            Pixels = to,
        };
    }

    /// <summary>Applies a linear map about the centre.</summary>
    private static Picture Warp(Picture picture, SKMatrix map, SKFilterMode filter)
    {
        (float x, float y) = (picture.Width / 2f, picture.Height / 2f);
        Picture warped = picture with
        {
            Pixels = new byte[picture.Pixels.Length],
            Moved = SKMatrix.CreateTranslation(-x, -y).PostConcat(map).PostConcat(SKMatrix.CreateTranslation(x, y)),
        };
        return picture.WithPixmap(from =>
            warped.WithPixmap(to =>
            {
                using var image = SKImage.FromPixels(from);
                using var surface = SKSurface.Create(to);
                using var paint = new SKPaint { IsAntialias = true };
                surface.Canvas.Clear(SKColors.Black);
                surface.Canvas.SetMatrix(warped.Moved);
                surface.Canvas.DrawImage(image, 0, 0, new SKSamplingOptions(filter), paint);
                return warped;
            })
        );
    }
}

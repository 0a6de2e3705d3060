using System.Runtime.InteropServices;
using SkiaSharp;
using Winnow.Text;

namespace Winnow.Vision.Images;

/// <summary>An opaque image, four bytes a pixel: blue, green, red and 255.</summary>
/// <param name="File">The file that it, or its source, came from.</param>
/// <param name="Width">In pixels.</param>
/// <param name="Height">In pixels.</param>
/// <param name="Pixels">Row by row.</param>
internal sealed record Picture(string File, int Width, int Height, byte[] Pixels)
{
    private const long MostPixels = 64_000_000;

    /// <summary>Where the points of the source have gone.</summary>
    public SKMatrix Moved { get; init; } = SKMatrix.Identity;

    /// <summary>Decodes a file upright, as its EXIF data says, and lays transparent parts on white.</summary>
    public static Picture Load(string path)
    {
        using Stream stream = TextFile.OpenBytes(path);
        using SKData? data = SKData.Create(stream);
        using SKImage image = (data is { Size: > 0 } ? SKImage.FromEncodedData(data) : null)
            ?? throw new InputException(path, "this is not an image", "use PNG, JPEG, WebP, BMP or GIF");
        var picture =
            (long)image.Width * image.Height <= MostPixels
                ? new Picture(path, image.Width, image.Height, new byte[4 * image.Width * image.Height])
                : throw new InputException(
                    path,
                    $"the image has over {MostPixels / 1_000_000} megapixels",
                    "scale it down"
                );
        if (!picture.WithPixmap(pixmap => image.ReadPixels(pixmap, 0, 0, SKImageCachingHint.Disallow)))
        {
            throw new InputException(path, "the image is damaged", "replace it");
        }

        foreach (
            ref uint pixel in image.AlphaType == SKAlphaType.Opaque
                ? []
                : MemoryMarshal.Cast<byte, uint>(picture.Pixels.AsSpan())
        )
        {
            pixel += (255 - (pixel >> 24)) * 0x01010101;
        }

        return picture;
    }

    /// <summary>Lossless, and quick rather than small.</summary>
    public void SavePng(string path)
    {
        using SKData encoded = WithPixmap(pixmap =>
            pixmap.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Sub, 1))
        )!;
        System.IO.File.WriteAllBytes(path, encoded.AsSpan());
    }

    /// <summary>A small WebP file, to embed in a page.</summary>
    public byte[] Thumbnail() =>
        WithPixmap(pixmap =>
        {
            double scale = Math.Min(1, 256.0 / Math.Max(Width, Height));
            using var small = new SKBitmap(
                pixmap.Info.WithSize(Math.Max(1, (int)(Width * scale)), Math.Max(1, (int)(Height * scale)))
            );
            using SKPixmap target = small.PeekPixels();
            pixmap.ScalePixels(target, new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear));
            using SKData encoded = small.Encode(SKEncodedImageFormat.Webp, 90);
            return encoded.ToArray();
        });

    public T WithPixmap<T>(Func<SKPixmap, T> use)
    {
        var pin = GCHandle.Alloc(Pixels, GCHandleType.Pinned);
        try
        {
            using var pixmap = new SKPixmap(
                new SKImageInfo(Width, Height, SKColorType.Bgra8888, SKAlphaType.Premul),
                pin.AddrOfPinnedObject()
            );
            return use(pixmap);
        }
        finally
        {
            pin.Free();
        }
    }
}

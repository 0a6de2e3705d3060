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
    public const int BytesPerPixel = 4;

    /// <summary>A level times this is a pixel with that level in each of its bytes.</summary>
    public const uint EachByte = 0x01010101;

    private const long MostMegapixels = 64;
    private const long MostPixels = MostMegapixels * 1_000_000;

    /// <summary>The quickest level of zlib that compresses.</summary>
    private const int PngCompression = 1;

    /// <summary>A thumbnail's longer side, in pixels. A smaller picture is not enlarged.</summary>
    private const double ThumbnailSide = 256;

    /// <summary>On WebP's scale from 0 to 100.</summary>
    private const int ThumbnailQuality = 90;

    /// <summary>Where the points of the source have gone.</summary>
    public SKMatrix Moved { get; init; } = SKMatrix.Identity;

    /// <summary>What a system has worked out ahead of its run.</summary>
    public object? Attachment { get; init; }

    /// <summary>Decodes a file upright, as its EXIF data says, and lays transparent parts on white.</summary>
    public static Picture Load(string path)
    {
        using Stream stream = TextFile.OpenBytes(path);
        using SKData? data = SKData.Create(stream);
        using SKImage? image = data is { Size: > 0 } ? SKImage.FromEncodedData(data) : null;
        if (image is null)
        {
            throw new InputException(path, "this is not an image", "use PNG, JPEG, WebP, BMP or GIF");
        }

        if ((long)image.Width * image.Height > MostPixels)
        {
            throw new InputException(path, $"the image has over {MostMegapixels} megapixels", "scale it down");
        }

        byte[] pixels = new byte[BytesPerPixel * image.Width * image.Height];
        var picture = new Picture(path, image.Width, image.Height, pixels);
        using var target = new PinnedPixels(picture);
        SKCodecResult result = Decode(data!, image, target.Pixmap);
        if (result != SKCodecResult.Success)
        {
            string fault = result == SKCodecResult.IncompleteInput ? "cut short" : "damaged";
            throw new InputException(path, $"the image is {fault}", "replace it");
        }

        if (image.AlphaType != SKAlphaType.Opaque)
        {
            LayOnWhite(pixels);
        }

        return picture;
    }

    /// <summary>The part of a rectangle that lies within the picture.</summary>
    public SKRect Clip(SKRect bounds) => SKRect.Intersect(bounds, new SKRect(0, 0, Width, Height));

    /// <summary>Lossless, and quick rather than small.</summary>
    public void SavePng(string path)
    {
        var options = new SKPngEncoderOptions(SKPngEncoderFilterFlags.Sub, PngCompression);
        using var source = new PinnedPixels(this);
        using SKData encoded = source.Pixmap.Encode(options)!;
        System.IO.File.WriteAllBytes(path, encoded.AsSpan());
    }

    /// <summary>A small WebP file, to embed in a page.</summary>
    public byte[] Thumbnail()
    {
        double scale = Math.Min(1, ThumbnailSide / Math.Max(Width, Height));
        int width = Math.Max(1, (int)(Width * scale));
        int height = Math.Max(1, (int)(Height * scale));

        using var source = new PinnedPixels(this);
        using var small = new SKBitmap(source.Pixmap.Info.WithSize(width, height));
        using SKPixmap target = small.PeekPixels();
        source.Pixmap.ScalePixels(target, new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear));
        using SKData encoded = small.Encode(SKEncodedImageFormat.Webp, ThumbnailQuality);
        return encoded.ToArray();
    }

    /// <summary>Only a codec tells of missing data, and only an image turns itself upright.</summary>
    private static SKCodecResult Decode(SKData data, SKImage image, SKPixmap target)
    {
        using SKCodec codec = SKCodec.Create(data);
        if (codec.EncodedFormat == SKEncodedImageFormat.Jpeg && !JpegMarkers.ReachEnd(data.AsSpan()))
        {
            return SKCodecResult.IncompleteInput;
        }

        SKImageInfo asStored = target.Info.WithSize(codec.Info.Width, codec.Info.Height);
        SKCodecResult result = codec.GetPixels(asStored, target.GetPixels());
        if (result != SKCodecResult.Success || codec.EncodedOrigin == SKEncodedOrigin.TopLeft)
        {
            return result;
        }

        return image.ReadPixels(target, 0, 0, SKImageCachingHint.Disallow) ? result : SKCodecResult.ErrorInInput;
    }

    /// <summary>The colours are premultiplied by alpha, so white adds to every byte what alpha lacks.</summary>
    private static void LayOnWhite(Span<byte> pixels)
    {
        foreach (ref uint pixel in MemoryMarshal.Cast<byte, uint>(pixels))
        {
            uint alpha = pixel >> 24;
            pixel += (byte.MaxValue - alpha) * EachByte;
        }
    }
}

using SkiaSharp;
using Winnow.Vision.Images;

namespace Winnow.Tests.Vision;

public sealed class PictureTests : IDisposable
{
    private const int Width = 4;
    private const int Height = 2;

    /// <summary>16 by 16 grey pixels in six scans, which Skia cannot write.</summary>
    private const string ProgressiveJpeg = """
        /9j/4AAQSkZJRgABAQAAAQABAAD/2wBDABsSFBcUERsXFhceHBsgKEIrKCUlKFE6PTBCYFVlZF9VXVtqeJmBanGQc1tdhbWGkJ6j
        q62rZ4C8ybqmx5moq6T/wgALCAAQABABAREA/8QAFQABAQAAAAAAAAAAAAAAAAAAAAX/2gAIAQEAAAABmj//xAAUEAEAAAAAAAAA
        AAAAAAAAAAAg/9oACAEBAAEFAh//xAAUEAEAAAAAAAAAAAAAAAAAAAAg/9oACAEBAAY/Ah//xAAUEAEAAAAAAAAAAAAAAAAAAAAg
        /9oACAEBAAE/IR//2gAIAQEAAAAQD//EABQQAQAAAAAAAAAAAAAAAAAAACD/2gAIAQEAAT8QH//Z
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void APhotoIsTurnedAsItsExifDataSays()
    {
        // An EXIF segment whose one entry is orientation 6, a quarter turn. It goes after the JPEG's two-byte marker.
        byte[] exif = Convert.FromHexString("FFE100224578696600004D4D002A00000008000101120003000000010006000000000000");
        byte[] jpeg = Encode(SKColorType.Bgra8888, SKColors.Red, SKEncodedImageFormat.Jpeg);

        Picture turned = Load([.. jpeg[..2], .. exif, .. jpeg[2..]]);

        Assert.Equal(Height, turned.Width);
        Assert.Equal(Width, turned.Height);
    }

    [Fact]
    public void AGreyImageGetsThreeEqualColours()
    {
        byte[] png = Encode(SKColorType.Gray8, new SKColor(80, 80, 80), SKEncodedImageFormat.Png);

        Assert.Equal([80, 80, 80, 255], Load(png).Pixels[..Picture.BytesPerPixel]);
    }

    [Fact]
    public void ATransparentImageIsLaidOnWhite()
    {
        var halfRed = new SKColor(255, 0, 0, 128);
        byte[] png = Encode(SKColorType.Bgra8888, halfRed, SKEncodedImageFormat.Png);

        Assert.Equal([127, 127, 255, 255], Load(png).Pixels[..Picture.BytesPerPixel]);
    }

    [Theory]
    [InlineData(SKEncodedImageFormat.Png)]
    [InlineData(SKEncodedImageFormat.Jpeg)]
    public void AFileThatIsCutShortIsRefused(SKEncodedImageFormat format)
    {
        Picture noise = Pictures.Grey(64, 64, place => (byte)SeededRandom.For(place).Below(byte.MaxValue));
        using var pixels = new PinnedPixels(noise);
        using SKData encoded = pixels.Pixmap.Encode(format, quality: 100)!;
        byte[] whole = encoded.ToArray();

        Assert.Equal(64, Load(whole).Height);
        Assert.Contains("cut short", Assert.Throws<InputException>(() => Load(whole[..(whole.Length / 2)])).Message);
    }

    [Fact]
    public void AProgressiveJpegNeedsItsOwnEndAndMayHaveBytesAfterIt()
    {
        // A comment that holds the marker of an end, as a thumbnail does.
        byte[] comment = Convert.FromHexString("FFFE0004FFD9");
        byte[] plain = Convert.FromBase64String(ProgressiveJpeg);
        byte[] whole = [.. plain[..2], .. comment, .. plain[2..]];

        Assert.Equal(Load(plain).Pixels, Load([.. whole, .. "trailer"u8]).Pixels);
        Assert.Contains("cut short", Assert.Throws<InputException>(() => Load(whole[..^40])).Message);
    }

    private static byte[] Encode(SKColorType type, SKColor colour, SKEncodedImageFormat format)
    {
        SKAlphaType alpha = type == SKColorType.Gray8 ? SKAlphaType.Opaque : SKAlphaType.Premul;
        using var bitmap = new SKBitmap(Width, Height, type, alpha);
        bitmap.Erase(colour);
        using SKData data = bitmap.Encode(format, quality: 100);
        return data.ToArray();
    }

    private Picture Load(byte[] bytes)
    {
        File.WriteAllBytes(_box["image"], bytes);
        return Picture.Load(_box["image"]);
    }
}

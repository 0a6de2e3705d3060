using SkiaSharp;
using Winnow.Vision.Images;

namespace Winnow.Tests.Vision;

public sealed class PictureTests : IDisposable
{
    private const int Width = 4;
    private const int Height = 2;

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

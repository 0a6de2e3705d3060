using System.Runtime.InteropServices;
using SkiaSharp;

namespace Winnow.Vision.Images;

/// <summary>Holds a picture's pixels still in memory, so that Skia can read and write them in place.</summary>
internal sealed class PinnedPixels : IDisposable
{
    private GCHandle _pin;

    public PinnedPixels(Picture picture)
    {
        var format = new SKImageInfo(picture.Width, picture.Height, SKColorType.Bgra8888, SKAlphaType.Premul);
        _pin = GCHandle.Alloc(picture.Pixels, GCHandleType.Pinned);
        Pixmap = new SKPixmap(format, _pin.AddrOfPinnedObject());
    }

    public SKPixmap Pixmap { get; }

    public void Dispose()
    {
        Pixmap.Dispose();
        _pin.Free();
    }
}

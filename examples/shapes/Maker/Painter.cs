using SkiaSharp;

namespace Maker;

/// <summary>Draws a light shape on a dark ground, with some chance in its colours, place and size.</summary>
internal sealed class Painter(Random random)
{
    /// <summary>An image's width and height, in pixels.</summary>
    public const int Side = 24;

    // The lowest level of each channel, and how far above that it may be.
    private const int DarkLevel = 0;
    private const int LightLevel = 160;
    private const int LevelRange = 90;

    // The same for the shape's centre and radius, in pixels.
    private const float LeastCentre = 11;
    private const float LeastRadius = 7;
    private const float PixelRange = 2;

    public static readonly string[] Shapes = ["circle", "square", "triangle"];

    /// <summary>Each shape as an SVG path, about the origin and with a radius of about 1.</summary>
    private static readonly string[] Outlines =
    [
        "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0 -1 0",
        "M-.9 -.9H.9V.9H-.9Z",
        "M0 -1L1 1H-1Z",
    ];

    public SKBitmap Draw(int shape)
    {
        SKColor ink = Colour(LightLevel);
        SKColor ground = Colour(DarkLevel);
        float centreX = Pixels(LeastCentre);
        float centreY = Pixels(LeastCentre);
        float radius = Pixels(LeastRadius);

        var image = new SKBitmap(Side, Side, isOpaque: true);
        using var canvas = new SKCanvas(image);
        using var paint = new SKPaint { Color = ink, IsAntialias = true };
        using SKPath outline = SKPath.ParseSvgPathData(Outlines[shape]);
        canvas.Clear(ground);
        canvas.Translate(centreX, centreY);
        canvas.Scale(radius);
        canvas.DrawPath(outline, paint);
        return image;
    }

    private SKColor Colour(int least) => new(Level(least), Level(least), Level(least));

    private byte Level(int least) => (byte)random.Next(least, least + LevelRange);

    private float Pixels(float least) => least + (PixelRange * random.NextSingle());
}

using SkiaSharp;
using Winnow.Vision.Images;

namespace Winnow.Vision.Detection;

/// <summary>A detected or annotated object, in pixels. A crowd is a region in which detections are neither right nor wrong.</summary>
internal readonly record struct Box(int Class, SKRect Bounds, float Score = 1, bool Crowd = false)
{
    public float Area => Bounds.Width * Bounds.Height;

    /// <summary>The boxes around where these have gone in a follow-up. Those that have left it are dropped.</summary>
    public static Box[] Follow(IEnumerable<Box> boxes, Picture picture) =>
        [
            .. boxes
                .Select(box =>
                    box with
                    {
                        Bounds = SKRect.Intersect(
                            picture.Moved.MapRect(box.Bounds),
                            new SKRect(0, 0, picture.Width, picture.Height)
                        ),
                    }
                )
                .Where(box => box.Area > 0),
        ];

    /// <summary>Intersection over union; against a crowd, over this box's own area.</summary>
    public float Overlap(Box other)
    {
        SKRect both = SKRect.Intersect(Bounds, other.Bounds);
        float shared = both.Width * both.Height;
        return shared > 0 ? shared / (other.Crowd ? Area : Area + other.Area - shared) : 0;
    }
}

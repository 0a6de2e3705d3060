using System.Runtime.CompilerServices;

namespace Winnow.Vision.Models;

/// <summary>The old pixels that make one new pixel when a row or a column is resized bilinearly.</summary>
/// <param name="First">The place of the first of them.</param>
/// <param name="Weights">The weight of each, from that one on. They add up to 1.</param>
internal readonly record struct Taps(int First, float[] Weights)
{
    /// <summary>The taps of each new pixel, under a triangle that stands on its centre.</summary>
    /// <param name="oldLength">In pixels.</param>
    /// <param name="newLength">In pixels.</param>
    /// <param name="antialias">Whether the triangle widens as the image shrinks, so that every pixel counts.</param>
    public static Taps[] ForResize(int oldLength, int newLength, bool antialias)
    {
        double scale = (double)oldLength / newLength;
        double radius = antialias ? Math.Max(1, scale) : 1;
        var taps = new Taps[newLength];
        for (int pixel = 0; pixel < newLength; pixel++)
        {
            // A pixel's centre is half a pixel from its edge.
            double centre = ((pixel + 0.5) * scale) - 0.5;
            taps[pixel] = Around(centre, radius, oldLength);
        }

        return taps;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Taps Around(double centre, double radius, int oldLength)
    {
        int first = Math.Max(0, (int)Math.Floor(centre - radius) + 1);
        int end = Math.Min(oldLength, (int)Math.Ceiling(centre + radius));
        float[] weights = new float[end - first];
        float total = 0;
        for (int tap = 0; tap < weights.Length; tap++)
        {
            double distance = Math.Abs(first + tap - centre);
            weights[tap] = (float)(1 - (distance / radius));
            total += weights[tap];
        }

        for (int tap = 0; tap < weights.Length; tap++)
        {
            weights[tap] /= total;
        }

        return new Taps(first, weights);
    }
}

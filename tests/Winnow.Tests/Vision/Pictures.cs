using Winnow.Vision.Images;

namespace Winnow.Tests.Vision;

/// <summary>Small pictures, and ways to look at them.</summary>
internal static class Pictures
{
    /// <summary>A grey picture, whose levels are given by each pixel's place, row by row.</summary>
    public static Picture Grey(int width, int height, Func<int, byte> levelAt)
    {
        var pixels = new List<byte>();
        for (int place = 0; place < width * height; place++)
        {
            byte level = levelAt(place);
            pixels.AddRange([level, level, level, byte.MaxValue]);
        }

        return new Picture("", width, height, [.. pixels]);
    }

    /// <summary>A black square with one lit pixel.</summary>
    public static Picture Dot(int side, int place, byte level) => Grey(side, side, at => at == place ? level : (byte)0);

    /// <summary>The level of each pixel of a grey picture.</summary>
    public static int[] Levels(Picture picture) =>
        [.. picture.Pixels.Chunk(Picture.BytesPerPixel).Select(pixel => (int)pixel[0])];
}

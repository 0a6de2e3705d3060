namespace Winnow.Vision.Models;

/// <summary>The shape of a tensor that holds one image.</summary>
/// <param name="Width">In pixels.</param>
/// <param name="Height">In pixels.</param>
/// <param name="ChannelsLast">Whether the layout is NHWC, and not NCHW.</param>
internal sealed record InputShape(int Width, int Height, bool ChannelsLast)
{
    public const int Channels = 3;

    public long[] Dimensions => ChannelsLast ? [1, Height, Width, Channels] : [1, Channels, Height, Width];

    /// <summary>How many numbers the tensor holds.</summary>
    public int Length => Channels * Width * Height;

    /// <summary>Takes what the preparation states, then what the model declares, then the usual size.</summary>
    /// <param name="declared">The dimensions of the model's input. One that it leaves open is not above 0.</param>
    /// <param name="preparation">What the user asks for.</param>
    public static InputShape Choose(int[] declared, Preparation preparation)
    {
        bool channelsLast = preparation.ChannelsLast ?? declared is [_, not Channels, _, Channels];
        if (preparation.Size is { } size)
        {
            return new InputShape(size.Width, size.Height, channelsLast);
        }

        const int Rank = 4;
        if (declared.Length < Rank)
        {
            return new InputShape(preparation.UsualSize, preparation.UsualSize, channelsLast);
        }

        int heightAxis = channelsLast ? 1 : 2;
        int height = declared[heightAxis];
        int width = declared[heightAxis + 1];
        return new InputShape(OrUsual(width), OrUsual(height), channelsLast);

        int OrUsual(int side) => side > 0 ? side : preparation.UsualSize;
    }

    /// <summary>Whether a model that declares these dimensions takes this shape.</summary>
    public bool Fits(int[] declared)
    {
        long[] given = Dimensions;
        return declared.Length == given.Length
            && Enumerable.Range(0, given.Length).All(axis => declared[axis] <= 0 || declared[axis] == given[axis]);
    }
}

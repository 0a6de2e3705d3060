using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Vision.Tasks;

/// <summary>
/// A model's outputs for a few made-up pictures, from which to tell what they are. They are not the user's images, so
/// that one image alone is read as the whole folder was.
/// </summary>
internal sealed class Specimen(Feed feed, string[] outputs)
{
    private const int Pictures = 3;
    private const int Side = 64;

    /// <summary>
    /// The side of the squares of one colour in the first picture; each next has squares a quarter as wide.
    /// </summary>
    private const int LargestSquare = 16;

    private readonly Tensor[]?[] _runs = new Tensor[Pictures][];

    public Feed Feed => feed;

    /// <summary>For the first picture.</summary>
    public Tensor[] Outputs => Run(0);

    /// <summary>One output for each picture.</summary>
    public IEnumerable<Tensor> Each(Tensor output) =>
        Enumerable.Range(0, Pictures).Select(picture => Run(picture).First(tensor => tensor.Name == output.Name));

    public override string ToString() => string.Join(", ", Outputs.AsEnumerable());

    private static Picture Squares(int number)
    {
        int square = LargestSquare >> (2 * number);
        byte[] pixels = new byte[Side * Side * Picture.BytesPerPixel];
        for (int place = 0; place < pixels.Length; place++)
        {
            (int pixel, int channel) = Math.DivRem(place, Picture.BytesPerPixel);
            int patch = (pixel / Side / square * Side) + (pixel % Side / square);
            pixels[place] = (byte)SeededRandom.For(number, (ulong)patch, (ulong)channel).Below(byte.MaxValue);
        }

        return new Picture("", Side, Side, pixels);
    }

    private Tensor[] Run(int picture) => _runs[picture] ??= feed.Run(Squares(picture), outputs);
}

using Winnow.Metamorphic;

namespace Winnow.Vision.Images;

/// <summary>The seven relations of Spieker and Gotlieb, with their 59 settings.</summary>
internal static class ImageRelations
{
    // The paper's angles, in degrees either way.
    private const int MostRotation = 90;
    private const int MostShear = 45;
    private const int AngleStep = 5;

    public static Relation<Picture, TOutput>[] All<TOutput>(Func<Trial<Picture, TOutput>, bool> holds) =>
        [
            new("blur", Transforms.Blur) { Holds = holds },
            new("flip-lr", Transforms.FlipLeftRight) { Holds = holds },
            new("flip-ud", Transforms.FlipUpDown) { Holds = holds },
            new("grayscale", Transforms.Grayscale) { Holds = holds },
            new("invert", Transforms.Invert) { Holds = holds },
            new("rotate", AnglesUpTo(MostRotation), Transforms.Rotate) { Holds = holds },
            new("shear", AnglesUpTo(MostShear), Transforms.Shear) { Holds = holds },
        ];

    private static IEnumerable<double> AnglesUpTo(int most)
    {
        for (int degrees = -most; degrees <= most; degrees += AngleStep)
        {
            if (degrees != 0)
            {
                yield return degrees;
            }
        }
    }
}

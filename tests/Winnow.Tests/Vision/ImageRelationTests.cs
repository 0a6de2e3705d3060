using SkiaSharp;
using Winnow.Metamorphic;
using Winnow.Vision.Detection;
using Winnow.Vision.Images;

namespace Winnow.Tests.Vision;

public sealed class ImageRelationTests
{
    private static readonly Picture Red = new("", 1, 1, [0, 0, 255, 255]);

    [Theory]
    [InlineData("flip-lr", 0, 3, 0)]
    [InlineData("flip-ud", 0, 1, 4)]
    [InlineData("rotate", 90, 4, 1)]
    [InlineData("shear", 45, 3, 0)]
    public void ABoxFollowsItsPixel(string relation, double parameter, int x, int y)
    {
        const int Side = 5;
        var aroundDot = new Box(0, SKRect.Create(1, 0, 1, 1));

        Picture moved = Apply(relation, Pictures.Dot(Side, place: 1, level: 255), parameter);

        int litPixel = Array.FindIndex(Pictures.Levels(moved), level => level > 128);
        Assert.Equal((y * Side) + x, litPixel);
        SKRect box = Assert.Single(Box.Follow([aroundDot], moved)).Bounds;
        Assert.Equal(x + 0.5, Math.Round(box.MidX, 3));
        Assert.Equal(y + 0.5, Math.Round(box.MidY, 3));
    }

    [Fact]
    public void GrayscaleWeighsTheColours() => Assert.Equal([76, 76, 76, 255], Apply("grayscale", Red).Pixels);

    [Fact]
    public void InvertingLeavesAPictureOpaque() => Assert.Equal([255, 255, 0, 255], Apply("invert", Red).Pixels);

    [Fact]
    public void BlurIsMirroredAtTheBorder()
    {
        Picture blurred = Apply("blur", Pictures.Dot(side: 3, place: 4, level: 90));

        Assert.Equal([40, 20, 40, 20, 10, 20, 40, 20, 40], Pictures.Levels(blurred));
    }

    private static Picture Apply(string name, Picture picture, double parameter = 0)
    {
        Relation<Picture, int>[] relations = ImageRelations.All<int>(holds: _ => true);
        return relations.Single(relation => relation.Shape.Name == name).Transform(picture, parameter);
    }
}

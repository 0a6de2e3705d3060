using SkiaSharp;
using Winnow.Text;
using Winnow.Vision.Detection;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Tests.Vision;

public sealed class VisionTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("flip-lr", 0, 3, 0)]
    [InlineData("flip-ud", 0, 1, 4)]
    [InlineData("rotate", 90, 4, 1)]
    [InlineData("shear", 45, 3, 0)]
    public void ABoxFollowsItsPixel(string relation, double parameter, int x, int y)
    {
        Picture moved = Apply(relation, parameter, Grey(5, 5, at => at == 1 ? 255 : 0));

        Assert.Equal((y * 5) + x, Array.FindIndex(moved.Pixels.Chunk(4).ToArray(), pixel => pixel[0] > 128));
        SKRect box = Assert.Single(Box.Follow([new Box(0, SKRect.Create(1, 0, 1, 1))], moved)).Bounds;
        Assert.Equal((x + 0.5, y + 0.5), (Math.Round(box.MidX, 3), Math.Round(box.MidY, 3)));
    }

    [Fact]
    public void ColourRelationsFollowTheirFormulas()
    {
        var red = new Picture("", 1, 1, [0, 0, 255, 255]);

        Assert.Equal([76, 76, 76, 255], Apply("grayscale", 0, red).Pixels);
        Assert.Equal([255, 255, 0, 255], Apply("invert", 0, red).Pixels);
        Assert.Equal(
            [40, 20, 40, 20, 10, 20, 40, 20, 40],
            Apply("blur", 0, Grey(3, 3, at => at == 4 ? 90 : 0)).Pixels.Chunk(4).Select(pixel => (int)pixel[0])
        );
    }

    [Fact]
    public void GreyTransparentAndTurnedImagesLoadAsTheyAreShown()
    {
        byte[] Encode(SKColorType type, SKColor colour, SKEncodedImageFormat format)
        {
            using var bitmap = new SKBitmap(
                4,
                2,
                type,
                type == SKColorType.Gray8 ? SKAlphaType.Opaque : SKAlphaType.Premul
            );
            bitmap.Erase(colour);
            using SKData data = bitmap.Encode(format, 100);
            return data.ToArray();
        }

        Picture Load(byte[] bytes)
        {
            File.WriteAllBytes(_box["image"], bytes);
            return Picture.Load(_box["image"]);
        }

        // An EXIF segment whose one entry is orientation 6, a quarter turn.
        byte[] jpeg = Encode(SKColorType.Bgra8888, SKColors.Red, SKEncodedImageFormat.Jpeg);
        Picture turned = Load([
            .. jpeg[..2],
            .. Convert.FromHexString("FFE100224578696600004D4D002A00000008000101120003000000010006000000000000"),
            .. jpeg[2..],
        ]);

        Assert.Equal((2, 4), (turned.Width, turned.Height));
        Assert.Equal(
            [80, 80, 80, 255],
            Load(Encode(SKColorType.Gray8, new SKColor(80, 80, 80), SKEncodedImageFormat.Png)).Pixels[..4]
        );
        Assert.Equal(
            [127, 127, 255, 255],
            Load(Encode(SKColorType.Bgra8888, new SKColor(255, 0, 0, 128), SKEncodedImageFormat.Png)).Pixels[..4]
        );
    }

    [Fact]
    public void PreparationResizesPadsAndOrdersChannels()
    {
        float[] tensor = new float[12];

        Preparation.Yolox.Fill(new Picture("", 2, 1, [1, 2, 3, 255, 4, 5, 6, 255]), 2, 2, channelsLast: false, tensor);
        Assert.Equal([1, 4, 114, 114, 2, 5, 114, 114, 3, 6, 114, 114], tensor);

        (Preparation.ImageNet with { Scaling = "0..255" }).Fill(
            new Picture("", 2, 1, [0, 0, 0, 255, 4, 8, 12, 255]),
            4,
            1,
            channelsLast: true,
            tensor
        );
        Assert.Equal([0, 0, 0, 3, 2, 1, 9, 6, 3, 12, 8, 4], tensor);
    }

    [Fact]
    public void YoloxRowsBecomeBoxesInThePhotoAndOverlapsAreSuppressed()
    {
        float[] output = new float[(16 + 4 + 1) * 7];
        new[] { 0.5f, 0.5f, 0, 0, 0.9f, 0.1f, 1 }.CopyTo(output, 5 * 7);
        new[] { -0.4f, 0.5f, 0, 0, 0.8f, 0.1f, 1 }.CopyTo(output, 6 * 7);

        Assert.Equal(
            [new Box(1, new SKRect(16, 16, 32, 32), 0.9f)],
            Yolox.Decode(output, 32, 32, Grey(64, 48, _ => 0))!
        );
    }

    [Fact]
    public void AveragePrecisionRanksMissesAndIgnoresCrowds()
    {
        static Box At(float left, float score = 1, bool crowd = false) =>
            new(0, SKRect.Create(left, 0, 10, 10), score, crowd);
        Box[] truth = [At(0), At(20), At(40, crowd: true)];

        // Precision is 1 up to a recall of 0.5, and 2/3 from there.
        Assert.Equal(
            (51 + (50 * 2 / 3.0)) / 101,
            Precision.Mean([([At(0, 0.9f), At(40, 0.8f), At(0, 0.7f), At(20, 0.6f)], truth)], 0.5f),
            1e-9
        );

        // An overlap of 2/3 passes four of the ten thresholds.
        Assert.Equal(0.4, Precision.OfImage([At(2)], [At(0)]), 1e-9);
    }

    [Fact]
    public void AnnotationsNumberClassesByTheirPlace()
    {
        const string Coco =
            """{"categories": [{"id": 1}, {"id": 13}], "images": [{"id": 7, "file_name": "a.jpg"}], "annotations": [{"image_id": 7, "category_id": 13, "bbox": [1, 2, 3, 4], "iscrowd": 0}]}""";

        Assert.Equal(
            [new Box(1, new SKRect(1, 2, 4, 6))],
            Annotations.Read(_box.Write("c.json", Coco), Assert.Fail)["a.jpg"]
        );
        Laws.SurvivesDamage(Coco, path => Annotations.Read(path, _ => { }));
    }

    private static Picture Apply(string relation, double parameter, Picture picture) =>
        ImageRelations.All<int>(_ => true).Single(known => known.Shape.Name == relation).Transform(picture, parameter);

    private static Picture Grey(int width, int height, Func<int, int> level) =>
        new(
            "",
            width,
            height,
            [.. Enumerable.Range(0, 4 * width * height).Select(at => (byte)(at % 4 == 3 ? 255 : level(at / 4)))]
        );
}

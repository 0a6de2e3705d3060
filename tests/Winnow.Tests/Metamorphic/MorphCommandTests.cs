using System.Text.Json;
using System.Xml.Linq;
using Winnow.Text;

namespace Winnow.Tests.Metamorphic;

public sealed class MorphCommandTests : IDisposable
{
    private static readonly string Shapes = Path.Join(Sandbox.Repository, "examples/shapes");
    private static readonly string[] Morph =
    [
        "morph",
        "--json",
        "--model",
        Path.Join(Shapes, "shapes.onnx"),
        "--images",
    ];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void TheExampleFailsTheGateAndASavedPairReproduces()
    {
        JsonElement result = _box.Winnow([
                .. Morph,
                Path.Join(Shapes, "images"),
                "--strategy",
                "exhaustive",
                "--max-violation-rate",
                "5%",
                "--junit",
                "j.xml",
            ])
            .Expect(1)
            .Json;

        Assert.Equal(
            (30 * 59, 30 * 60),
            (result.GetProperty("iterations").GetInt32(), result.GetProperty("inferences").GetInt32())
        );
        Assert.Equal(
            ["flip-ud", "invert", "rotate", "shear"],
            XDocument
                .Load(_box["j.xml"])
                .Descendants("failure")
                .Select(failure => failure.Parent!.Attribute("name")!.Value)
        );
        Assert.Equal(1, Reproduce(result, "rotate").GetProperty("violations").GetInt32());
    }

    [Fact]
    public void AFileThatIsNoImageIsNamedAndNothingButSuchFilesIsAnError()
    {
        _box.Write("in/text.png", "not an image");
        Assert.Contains("nothing was tested", _box.Winnow([.. Morph, "in"]).Expect(2).Error, StringComparison.Ordinal);

        File.Copy(Path.Join(Shapes, "images/circle-0.png"), _box["in/circle.png"]);
        Finished run = _box.Winnow([.. Morph, "in", "--relations", "blur,rotate=-10..10"]).Expect(0);

        Assert.Contains("text.png: this is not an image", run.Error, StringComparison.Ordinal);
        Assert.Equal(
            (5, 1),
            (run.Json.GetProperty("iterations").GetInt32(), run.Json.GetProperty("skipped").GetArrayLength())
        );
    }

    [Theory]
    [InlineData("--size", "32", "takes float [1,3,24,24], and an image is float [1,3,32,32]")]
    [InlineData("--preset", "yolox", "is not that of YOLOX")]
    [InlineData("--relations", "rotat", "did you mean 'rotate'?")]
    public void AWrongSettingIsExplained(string option, string value, string message) =>
        Assert.Contains(
            message,
            _box.Winnow([.. Morph, Path.Join(Shapes, "images"), option, value]).Expect(2).Error,
            StringComparison.Ordinal
        );

    [Fact]
    public void AProgramBringsItsOwnRelations()
    {
        Needs.Program("python3");
        _box.CopyFrom("examples/metamorphic");

        JsonElement result = _box.Winnow("morph", "--json", "--sources", "reviews.txt", "--", "python3", "mood.py")
            .Expect(0)
            .Json;

        Assert.Equal(
            [0, 12],
            result
                .GetProperty("relations")
                .EnumerateArray()
                .Select(relation => relation.GetProperty("violations").GetInt32())
        );
        Assert.Equal(1, Reproduce(result, "pad").GetProperty("violations").GetInt32());
    }

    [Theory]
    [InlineData("echo boom >&2; exit 7", "ended with exit code 7")]
    [InlineData("exec sleep 600", "gave no answer in 2")]
    [InlineData("echo hello", "answered 'hello'")]
    public void FindingsOutliveAProgramThatBreaks(string breaks, string message)
    {
        Needs.Shell();
        string script =
            $$"""for n in 1 2 3 4 5 6; do read request; echo "{\"output\": $n}"; done; read request; {{breaks}}""";

        Finished run = _box.Winnow(
                "morph",
                "--json",
                "--timeout",
                "2s",
                "--images",
                Path.Join(Shapes, "images"),
                "--",
                "sh",
                "-c",
                script
            )
            .Expect(3);

        Assert.Contains(message, run.Error, StringComparison.Ordinal);
        Assert.Equal(
            ("incomplete", 3),
            (run.Json.GetProperty("status").GetString(), run.Json.GetProperty("violations").GetInt32())
        );
        Assert.Equal(
            3,
            Directory.GetFiles(_box[".winnow/findings"], "*.follow-up.png", SearchOption.AllDirectories).Length
        );
    }

    private JsonElement Reproduce(JsonElement result, string relation) =>
        _box.Winnow([
                "morph",
                "--json",
                .. result
                    .GetProperty("findings")
                    .EnumerateArray()
                    .First(finding => finding.GetProperty("relation").GetString() == relation)
                    .GetProperty("reproduce")
                    .EnumerateArray()
                    .Skip(2)
                    .Select(word => word.GetString()!),
            ])
            .Expect(1)
            .Json;
}

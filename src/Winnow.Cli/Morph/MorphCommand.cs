using System.CommandLine;
using System.Text.Json.Nodes;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Metamorphic.Programs;
using Winnow.Processes;
using Winnow.Text;
using Winnow.Vision.Detection;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Cli.Morph;

/// <summary>Puts together the system under test and its sources, for a <see cref="MorphRun"/>.</summary>
internal sealed class MorphCommand : Command
{
    private readonly Argument<string[]> _program = new("PROGRAM")
    {
        Description = "After --, in place of --model: a program that answers JSON lines",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _model = CommonOptions.Text("--model", "FILE", "An ONNX classifier or detector");
    private readonly Option<string> _images = CommonOptions.Text(
        "--images",
        "DIR",
        "The source images: a folder or one file"
    );
    private readonly Option<string> _sources = CommonOptions.Text(
        "--sources",
        "FILE",
        "In place of --images, for a program with its own relations: an input on each line"
    );
    private readonly Option<string> _preset = CommonOptions.Text(
        "--preset",
        "imagenet|yolox",
        "The kind of model and of its input [default: imagenet]"
    );
    private readonly Option<string> _size = CommonOptions.Text(
        "--size",
        "N|WxH",
        "The input's size [default: the model's own]"
    );
    private readonly Option<string> _channels = CommonOptions.Text(
        "--channels",
        "rgb|bgr",
        "The input's channel order [default: the preset's]"
    );
    private readonly Option<string> _scaling = CommonOptions.Text(
        "--scaling",
        string.Join('|', Preparation.Scalings),
        "The input's values [default: the preset's]"
    );
    private readonly Option<string> _layout = CommonOptions.Text(
        "--layout",
        "nchw|nhwc",
        "The input's layout [default: the model's own]"
    );
    private readonly Option<string> _annotations = CommonOptions.Text(
        "--annotations",
        "FILE",
        "COCO annotations for a detector [default: its own boxes on each source]"
    );
    private readonly Option<string> _features = CommonOptions.Text(
        "--features",
        "FILE",
        "An ONNX model whose output describes an image [default: the system's own output]"
    );
    private readonly Option<string> _timeout = CommonOptions.Text(
        "--timeout",
        "TIME",
        "How long a program may take to answer [default: 1m]"
    );

    public MorphCommand()
        : base(
            "morph",
            CommonOptions.Describe(
                "Find harmless changes of the input that change a model's or a program's answer.",
                "morph --model net.onnx --images photos --budget 2m"
            )
        )
    {
        Arguments.Add(_program);
        Array.ForEach<Option>(
            [_images, _sources, .. ModelOptions, _features, _timeout, .. MorphRun.Options],
            Options.Add
        );
        SetAction(Run);
    }

    private Option<string>[] ModelOptions => [_model, _preset, _size, _channels, _scaling, _layout, _annotations];

    private int Run(ParseResult parsed)
    {
        string[] program = parsed.GetValue(_program) ?? [];
        (string? model, string? images, string? sources) = (
            parsed.GetValue(_model),
            parsed.GetValue(_images),
            parsed.GetValue(_sources)
        );
        if (
            program.Length == 0
                ? model is null || images is null || sources is not null
                : (images is null) == (sources is null)
                    || ModelOptions.Any(option => parsed.GetValue(option) is not null)
        )
        {
            throw new InputException(
                "morph needs one system and its sources",
                "give --model with --images; or --images or --sources, then -- and a program"
            );
        }

        using var interrupt = new Interrupt();
        string[] system =
        [
            .. ModelOptions
                .Append(_timeout)
                .Where(option => parsed.GetValue(option) is not null)
                .SelectMany(option => new[] { option.Name, parsed.GetValue(option)! }),
            .. program.Length > 0 ? program.Prepend("--") : [],
        ];
        var run = new MorphRun(
            parsed,
            system,
            model is null
                ? $"program-{SeededRandom.Hash(string.Join('\n', program)):x}"
                : Path.GetFileNameWithoutExtension(model),
            interrupt.Token
        );
        ImageFolder? folder = images is null ? null : new ImageFolder(images, Terminal.Warn);
        using OnnxModel? features = parsed.GetValue(_features) is { } path
            ? new OnnxModel(
                folder is null ? throw new InputException("--features describes images", "give --images") : path,
                Preparation.ImageNet
            )
            : null;
        Func<Picture, T, float[]> Context<T>(Func<Picture, T, float[]> own) =>
            features is null ? own : (picture, _) => features.Run(picture, output => output.ToArray());
        if (model is null)
        {
            using var child = new ChildSystem(
                program,
                parsed.Duration(_timeout) ?? TimeSpan.FromMinutes(1),
                interrupt.Token
            );
            using var scratch = new Scratch();
            Reply Show(Picture picture)
            {
                string file = Path.Join(scratch.Folder, "input.png");
                picture.SavePng(file);
                return child.Run(file);
            }

            return folder is null
                ? run.Run(Subject.OfLines(sources!, child))
                : run.Run(
                    Subject.OfImages(
                        folder,
                        Show,
                        trial => JsonNode.DeepEquals(trial.SourceOutput.Output, trial.FollowUpOutput.Output),
                        Context<Reply>((_, reply) => reply.Context)
                    )
                );
        }

        Preparation preparation = ReadPreparation(parsed);
        using var onnx = new OnnxModel(model, preparation);
        if (!preparation.Letterbox)
        {
            return run.Run(
                Subject.OfImages(
                    folder!,
                    picture => Classification.Of(onnx, picture),
                    trial => trial.SourceOutput.Class == trial.FollowUpOutput.Class,
                    Context<Classification>((_, answer) => answer.Context())
                ) with
                {
                    Model = onnx,
                }
            );
        }

        var detector = new DetectorCheck(onnx, ReadAnnotations(parsed, folder!));
        return run.Run(
            Subject.OfImages(
                folder!,
                detector.Run,
                DetectorCheck.Holds,
                Context<Detections>((picture, found) => found.Context(picture))
            ) with
            {
                Model = onnx,
                SourceMap = () => detector.SourceMap,
            }
        );
    }

    private Dictionary<string, Box[]>? ReadAnnotations(ParseResult parsed, ImageFolder folder)
    {
        Dictionary<string, Box[]>? annotations = parsed.GetValue(_annotations) is { } path
            ? Annotations.Read(path, Terminal.Warn)
            : null;
        return
            folder.Files.Where(file => annotations?.ContainsKey(Path.GetFileName(file)) == false).ToArray()
                is [_, ..] unlisted
            ? throw new InputException(
                parsed.GetValue(_annotations)!,
                $"'images' does not list {Wording.Some(unlisted)}",
                "add them, or move them out of the folder"
            )
            : annotations;
    }

    private Preparation ReadPreparation(ParseResult parsed)
    {
        Preparation preset =
            parsed.Choice(_preset, "imagenet", "yolox") == "yolox" ? Preparation.Yolox
            : parsed.GetValue(_annotations) is null ? Preparation.ImageNet
            : throw new InputException("--annotations are for a detector", "add --preset yolox");
        int[]? sides = parsed
            .GetValue(_size)
            ?.Split('x')
            .Select(side => int.TryParse(side, out int pixels) ? pixels : 0)
            .ToArray();
        return preset with
        {
            Scaling = parsed.Choice(_scaling, Preparation.Scalings) ?? preset.Scaling,
            Bgr = parsed.Choice(_channels, "rgb", "bgr") is { } order ? order == "bgr" : preset.Bgr,
            ChannelsLast = parsed.Choice(_layout, "nchw", "nhwc") is { } layout ? layout == "nhwc" : null,
            Size =
                sides is null ? null
                : sides.Length <= 2 && Array.TrueForAll(sides, side => side is > 0 and <= 8192) ? (sides[0], sides[^1])
                : throw new InputException(
                    $"--size cannot be {Wording.Quote(parsed.GetValue(_size))}",
                    "write it as 224 or 640x480"
                ),
        };
    }
}

using System.CommandLine;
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
    public MorphCommand()
        : base(
            "morph",
            CommonOptions.Describe(
                "Find harmless changes of the input that change a model's or a program's answer.",
                "morph --model net.onnx --images photos --budget 2m"
            )
        )
    {
        Arguments.Add(SystemOptions.Program);
        this.AddOptions([.. SystemOptions.All]);
        this.AddOptions([.. SearchOptions.All]);
        SetAction(Run);
    }

    private static int Run(ParseResult parsed)
    {
        SystemOptions.RequireOneSystem(parsed);
        using var interrupt = new Interrupt();
        var run = new MorphRun(parsed, interrupt.Token);
        if (parsed.GetValue(SystemOptions.Images) is not { } images)
        {
            return TestProgramOnLines(parsed, run, interrupt.Token);
        }

        var folder = new ImageFolder(images, Terminal.Warn);
        using OnnxModel? features = OpenFeatures(parsed);
        var subjects = new ImageSubjects(folder, features);
        if (parsed.GetValue(SystemOptions.Model) is not { } modelPath)
        {
            using ChildSystem child = StartProgram(parsed, interrupt.Token);
            using var scratch = new Scratch();
            return run.Run(subjects.OfProgram(child, scratch));
        }

        Preparation preparation = SystemOptions.ReadPreparation(parsed);
        using var model = new OnnxModel(modelPath, preparation);
        bool isDetector = preparation.Letterbox;
        if (isDetector)
        {
            return run.Run(subjects.OfDetector(model, ReadAnnotations(parsed, folder)));
        }

        return run.Run(subjects.OfClassifier(model));
    }

    private static int TestProgramOnLines(ParseResult parsed, MorphRun run, CancellationToken cancel)
    {
        if (parsed.GetValue(SystemOptions.Features) is not null)
        {
            throw new InputException("--features describes images", "give --images");
        }

        using ChildSystem child = StartProgram(parsed, cancel);
        return run.Run(LineSubject.Read(parsed.GetValue(SystemOptions.Sources)!, child));
    }

    private static ChildSystem StartProgram(ParseResult parsed, CancellationToken cancel) =>
        new(SystemOptions.ReadProgram(parsed), SystemOptions.ReadTimeout(parsed), cancel);

    private static OnnxModel? OpenFeatures(ParseResult parsed) =>
        parsed.GetValue(SystemOptions.Features) is { } path ? new OnnxModel(path, Preparation.ImageNet) : null;

    private static Dictionary<string, Box[]>? ReadAnnotations(ParseResult parsed, ImageFolder folder)
    {
        if (parsed.GetValue(SystemOptions.Annotations) is not { } path)
        {
            return null;
        }

        Dictionary<string, Box[]> annotations = Annotations.Read(path, Terminal.Warn);
        string[] unlisted = [.. folder.Files.Where(file => !annotations.ContainsKey(Path.GetFileName(file)))];
        if (unlisted.Length > 0)
        {
            throw new InputException(
                path,
                $"'images' does not list {Wording.Some(unlisted)}",
                "add them, or move them out of the folder"
            );
        }

        return annotations;
    }
}

using System.Numerics.Tensors;
using Winnow.Metamorphic;
using Winnow.Metamorphic.Programs;
using Winnow.Processes;
using Winnow.Text;
using Winnow.Vision.Detection;
using Winnow.Vision.Images;
using Winnow.Vision.Masks;
using Winnow.Vision.Models;
using Winnow.Vision.Tasks;

namespace Winnow.Cli.Morph;

/// <summary>Makes the campaign for each kind of system that takes images.</summary>
/// <param name="images">The sources.</param>
/// <param name="features">A model whose output is an image's context; null to take it from the system's answer.</param>
internal sealed class ImageSubjects(ImageFolder images, Feed? features)
{
    public Subject<Picture, Classification> OfClassifier(ModelTask task, ScoreReader reader)
    {
        var classifier = new ClassifierCheck(task, reader);
        Subject<Picture, Classification> subject = Create(
            system: classifier.Run,
            holds: trial => trial.SourceOutput.Class == trial.FollowUpOutput.Class,
            ownContext: (picture, answer) => answer.Context(picture),
            margin: Classification.MarginOf,
            task
        );
        return subject with
        {
            Answers = classifier.Answers,
            Describe = trial =>
                $"{task.NameOf(trial.SourceOutput.Class)} became {task.NameOf(trial.FollowUpOutput.Class)}",
        };
    }

    public Subject<Picture, Detections> OfDetector(
        ModelTask task,
        IBoxLayout layout,
        Dictionary<string, Box[]>? annotations
    )
    {
        var detector = new DetectorCheck(task, layout, annotations);
        Subject<Picture, Detections> subject = Create(
            system: detector.Run,
            holds: DetectorCheck.Holds,
            ownContext: (picture, found) => found.Context(picture),
            margin: DetectorCheck.MarginOf,
            task
        );
        return subject with { Answers = detector.Answers };
    }

    public Subject<Picture, Mask> OfSegmenter(ModelTask task, MaskReader reader)
    {
        var segmenter = new MaskCheck(task, reader);
        Subject<Picture, Mask> subject = Create(
            system: segmenter.Run,
            holds: Mask.Holds,
            ownContext: (_, mask) => mask.Context(),
            margin: Mask.MarginOf,
            task
        );
        return subject with
        {
            Answers = segmenter.Answers,
            Describe = trial => $"{Wording.Percent(Mask.Change(trial))} of the marked area changed its class",
        };
    }

    /// <summary>The program is sent the path of a PNG file, which each picture overwrites.</summary>
    public Subject<Picture, Reply> OfProgram(ChildSystem child, Scratch scratch)
    {
        string file = Path.Join(scratch.Folder, "input.png");
        return Create(system: Run, holds: Reply.IsUnchanged, ownContext: (_, reply) => reply.Context);

        Reply Run(Picture picture)
        {
            picture.SavePng(file);
            return child.Run(file);
        }
    }

    private static PairFiles SavePair<TOutput>(string folder, Trial<Picture, TOutput> trial)
    {
        // The source keeps its name, by which annotations know it.
        string source = Path.Join(folder, Path.GetFileName(trial.Source.File));
        string followUp = $"{source}.follow-up.png";
        File.WriteAllBytes(source, File.ReadAllBytes(trial.Source.File));
        trial.FollowUp.SavePng(followUp);
        return new PairFiles(SystemOptions.Images.Name, source, followUp);
    }

    private static float[] FeaturesOf(Picture picture, Feed feed)
    {
        float[] values = feed.Run(picture, feed.Model.Outputs[0])[0].Values;
        if (!TensorPrimitives.IsFiniteAll<float>(values))
        {
            throw new InputException(
                feed.Model.Path,
                $"the output for {picture.File} holds NaN or infinity",
                "give --features another model"
            );
        }

        return [.. values];
    }

    private Subject<Picture, TOutput> Create<TOutput>(
        Func<Picture, TOutput> system,
        Func<Trial<Picture, TOutput>, bool> holds,
        Func<Picture, TOutput, float[]> ownContext,
        Func<Trial<Picture, TOutput>, double>? margin = null,
        ModelTask? task = null
    )
    {
        var campaign = new Campaign<Picture, TOutput>
        {
            Sources = images,
            LoadsAhead = true,
            System = system,
            Relations = ImageRelations.All(holds, margin),
            Prepare = task is null ? null : task.RunAhead,
            Context = Context,
        };
        return new Subject<Picture, TOutput>(campaign, images.Files, SavePair) { Model = task };

        float[] Context(Picture picture, TOutput answer) =>
            features is null ? ownContext(picture, answer) : FeaturesOf(picture, features);
    }
}

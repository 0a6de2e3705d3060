using Winnow.Text;
using Winnow.Vision.Detection;
using Winnow.Vision.Masks;
using Winnow.Vision.Models;
using Element = Microsoft.ML.OnnxRuntime.Tensors.TensorElementType;

namespace Winnow.Vision.Tasks;

/// <summary>
/// Tells what a model does from its input, outputs and metadata, or checks that it does what a preset says.
/// </summary>
internal sealed class TaskFinder(OnnxModel model, ModelOptions options)
{
    private const string WrapIt = "wrap the model in a program";
    private const string NameIt = "name one with --output";

    /// <summary>The names of a classifier's scores, among several outputs.</summary>
    private static readonly string[] ScoreWords = ["logit", "prob", "score", "softmax", "pred"];

    private readonly ModelNotes _notes = new(model.Metadata);
    private readonly Dictionary<Preparation, Specimen> _specimens = [];

    /// <exception cref="InputException">It is not sure, or the model is not of the preset's kind.</exception>
    public ModelTask Find()
    {
        if (_notes.Task is not (null or ModelNotes.Detect or ModelNotes.Classify))
        {
            throw Refusal($"its metadata gives the task {Wording.Quote(_notes.Task)}", WrapIt);
        }

        Preset preset = options.Preset ?? Guess();
        Specimen specimen = SpecimenFor(preset);
        IOutputReader reader = Choose(preset, specimen);
        if (reader is SsdLayout layout)
        {
            // Only the outputs tell which framework an SSD is from, and so how its images are scaled.
            specimen = SpecimenFor(preset, layout.UsualScaling);
            reader = Choose(preset, specimen);
        }

        if (
            reader.Doubt is { } doubt
            && options.Preset is null
            && options.Classes is null
            && _notes.Task != ModelNotes.Classify
        )
        {
            throw Refusal(
                $"the output {reader.Outputs[0]} {doubt}",
                $"if it is that of {preset.Kind}, give --preset {preset.Name}"
            );
        }

        if (options.Classes is { Length: int names } && reader.Classes is { } classes && names != classes)
        {
            throw Refusal(
                $"the model has {classes:N0} classes, and --classes has {names:N0} names",
                "give one for each"
            );
        }

        return new ModelTask(preset, specimen.Feed, reader, options.Classes ?? _notes.Classes);
    }

    private static bool IsPlainlyScores(IOutputReader reader) =>
        reader is ScoreReader { Doubt: null } scores
        && (scores.IsDistribution || scores.Outputs[0].IsNamed(ScoreWords));

    /// <summary>A detector's other outputs can look like scores or masks.</summary>
    private static bool HasBoxes(Specimen specimen) =>
        specimen.Outputs.Length > 1
        && specimen.Outputs.Any(output => output.IsNamed("box") || HasRowFor(output, specimen));

    /// <summary>Whether an output is four numbers for each of the rows that another has too.</summary>
    private static bool HasRowFor(Tensor boxes, Specimen specimen) =>
        boxes.Shape is [1, > 1 and int rows, BoxTable.BoxColumns]
        && specimen.Outputs.Any(other => other != boxes && other.Shape is [1, int same, _] && same == rows);

    /// <summary>Logits and their softmax are one answer.</summary>
    private static bool AreAlike(IOutputReader first, IOutputReader other, Specimen specimen) =>
        first is ScoreReader scores
        && first.Outputs[0].Shape.SequenceEqual(other.Outputs[0].Shape)
        && scores.AgreesWith((ScoreReader)other, specimen);

    private static bool IsByProduct(IOutputReader reader) =>
        reader is ScoreReader { IsEmbedding: true } or MaskReader { IsNamedAsByProduct: true };

    private Preset Guess()
    {
        Specimen specimen = SpecimenFor(Preset.Classifier);
        Preset[] detectors = Array.FindAll(Preset.Detectors, preset => preset.Fits(specimen));
        if (detectors.Length > 1)
        {
            string choices = string.Join(" or ", detectors.Select(preset => preset.Name));
            throw Refusal($"the output {specimen} fits more than one kind of detector", $"give --preset {choices}");
        }

        if (detectors is [] && (_notes.Task == ModelNotes.Detect || HasBoxes(specimen)))
        {
            throw Refusal($"the output {specimen} is that of a detector whose layout winnow does not know", WrapIt);
        }

        return detectors.FirstOrDefault() ?? GuessWithoutBoxes(specimen);
    }

    private Preset GuessWithoutBoxes(Specimen specimen)
    {
        IOutputReader[] scores = Preset.Classifier.ReadersOf(specimen);
        int masks = Preset.Mask.ReadersOf(specimen).Length;
        if (masks == specimen.Outputs.Length)
        {
            return Preset.Mask;
        }

        if (scores.Length == specimen.Outputs.Length || (masks == 0 && scores.Any(IsPlainlyScores)))
        {
            return Preset.Classifier;
        }

        throw scores.Length + masks > 0
            ? Refusal($"the outputs {specimen} are of different kinds", NameIt)
            : Refusal(
                $"the output {specimen} is not that of a classifier, a known detector or a segmentation model",
                WrapIt
            );
    }

    private IOutputReader Choose(Preset preset, Specimen specimen)
    {
        IOutputReader[] readers = preset.ReadersOf(specimen);
        if (readers is [] || (readers[0] is not IBoxLayout && HasBoxes(specimen)))
        {
            throw Misfit(preset, specimen);
        }

        if (preset == Preset.ImageNet)
        {
            return readers[0];
        }

        IOutputReader[] main = Array.FindAll(readers, reader => !IsByProduct(reader));
        IOutputReader[] likely = main is [] ? readers : main;
        return likely.Skip(1).All(reader => AreAlike(likely[0], reader, specimen))
            ? likely[0]
            : throw Refusal(
                $"each of {string.Join(", ", likely.Select(each => each.Outputs[0]))} could be the answer",
                NameIt
            );
    }

    private InputException Misfit(Preset preset, Specimen specimen)
    {
        InputShape shape = specimen.Feed.Shape;
        Preset? other = Preset.Detectors.Concat(Preset.All).FirstOrDefault(each => each.Fits(specimen));
        return Refusal(
            $"the output {specimen} is not that of {preset.Kind} at {shape.Width}x{shape.Height}",
            other is null ? "check --preset and --size" : "try without --preset"
        );
    }

    private Specimen SpecimenFor(Preset preset, Scaling? usualScaling = null)
    {
        Preparation preparation = options.Overrule(UsualPreparation(preset, usualScaling));
        if (!_specimens.TryGetValue(preparation, out Specimen? specimen))
        {
            specimen = _specimens[preparation] = new Specimen(new Feed(model, preparation), OutputsToRead());
        }

        return specimen;
    }

    private Preparation UsualPreparation(Preset preset, Scaling? usualScaling)
    {
        InputShape shape = InputShape.Choose(model.Input.Dimensions, options.Overrule(preset.Preparation));
        Scaling scaling = usualScaling ?? preset.UsualScaling(shape);
        Preparation usual = preset.Preparation with { Scaling = scaling };
        usual = preset == Preset.ImageNet ? usual : _notes.Overrule(usual);
        return model.Input.ElementDataType == Element.UInt8 ? usual with { Scaling = Scaling.Bytes } : usual;
    }

    private string[] OutputsToRead()
    {
        if (model.Outputs is [])
        {
            throw Refusal("none of the model's outputs is a tensor of numbers", WrapIt);
        }

        if (options.Output is not { } named)
        {
            return model.Outputs;
        }

        return model.Outputs.Contains(named)
            ? [named]
            : throw Refusal($"the model has no output {Wording.Quote(named)}", Wording.Suggest(named, model.Outputs));
    }

    private InputException Refusal(string cause, string remedy) => new(model.Path, cause, remedy);
}

using System.Numerics.Tensors;
using Tensor = Winnow.Vision.Models.Tensor;

namespace Winnow.Vision.Tasks;

/// <summary>Reads a classifier's output: a score for each class, or one number for the second of two.</summary>
internal sealed class ScoreReader : IOutputReader
{
    private const int MostClasses = 100_000;
    private const float UnitLengthSlack = 0.001f;
    private const float ChanceSlack = 0.005f;

    private static readonly string[] MeasurementWords =
    [
        "box",
        "landmark",
        "point",
        "coord",
        "pose",
        "angle",
        "regress",
    ];

    /// <summary>Embeddings have such lengths, and lists of classes hardly ever.</summary>
    private static readonly int[] EmbeddingLengths = [128, 192, 256, 384, 512, 576, 768, 1024, 1280, 1536, 2048, 4096];

    private readonly Tensor _output;
    private readonly Tensor[] _answers;

    /// <summary>Whether its numbers all lie between 0 and 1.</summary>
    private readonly bool _areShares;

    private ScoreReader(Tensor output, Tensor[] answers)
    {
        _output = output;
        _answers = answers;
        _areShares = !output.IsNamed("logit") && answers.All(answer => answer.Values.All(Tensor.IsShare));
        IsDistribution = !IsSingle && answers.All(answer => Tensor.IsDistribution(answer.Values));
        bool haveUnitLength = answers.All(answer =>
            Math.Abs(TensorPrimitives.Norm(answer.Values) - 1) < UnitLengthSlack
        );
        bool isPlain = IsDistribution || output.IsNamed("logit");
        IsEmbedding =
            !isPlain
            && !IsSingle
            && (haveUnitLength || EmbeddingLengths.Contains(output.Values.Length) || output.IsNamed("embed", "feat"));
        Doubt = (IsSingle, _areShares) switch
        {
            _ when isPlain => null,
            _ when IsEmbedding => "looks like an embedding",
            _ when output.IsNamed(MeasurementWords) => "is named as something other than scores",
            (true, false) => "is one number, which may be a logit or a measurement",
            (false, true) => "has shares that do not add up to 1, as for several labels or for coordinates",
            _ => null,
        };
    }

    public Tensor[] Outputs => [_output];

    public string Description =>
        IsSingle ? "a classifier of two classes by one score" : $"a classifier of {Classes:N0} classes";

    public int? Classes => Math.Max(2, _output.Values.Length);

    public string? Doubt { get; }

    /// <summary>Whether its scores are chances that add up to 1.</summary>
    public bool IsDistribution { get; }

    public bool IsEmbedding { get; }

    /// <summary>Whether <see cref="Scores"/> gives chances, and not logits.</summary>
    public bool GivesChances => IsDistribution || IsSingle || _areShares;

    /// <summary>The scores of the specimen's made-up pictures.</summary>
    public IEnumerable<float[]> SpecimenScores => _answers.Select(Scores).OfType<float[]>();

    private bool IsSingle => _output.Values.Length == 1;

    /// <summary>Null unless the output is a list of numbers that can be scores.</summary>
    public static ScoreReader? TryRead(Tensor output, Specimen specimen)
    {
        bool isList = output.Shape.Count(side => side != 1) <= 1 && output.Values.Length is > 0 and <= MostClasses;
        bool isLabels = output.IsWhole && (!output.IsBytes || output.Values.Length == 1);

        // Among other outputs, such a column is the scores of a detector's proposals.
        bool isColumn = output.Shape is [1, > 1, 1] && specimen.Outputs.Length > 1;
        if (!isList || isLabels || isColumn)
        {
            return null;
        }

        Tensor[] answers = [.. specimen.Each(output)];
        return AreBestFirst(answers, specimen) ? null : new ScoreReader(output, answers);
    }

    /// <summary>Whether two outputs give the same chances, as logits and their softmax do.</summary>
    public bool AgreesWith(ScoreReader other, Specimen specimen)
    {
        IEnumerable<float> own = specimen.Each(_output).SelectMany(Chances);
        IEnumerable<float> others = specimen.Each(other._output).SelectMany(other.Chances);
        return own.Zip(others).All(pair => Math.Abs(pair.First - pair.Second) < ChanceSlack);
    }

    /// <summary>A score for each class; null if the output is not as the specimen's was.</summary>
    public float[]? Scores(Tensor output)
    {
        float[] values = output.Values;
        if (values.Length != _output.Values.Length || !TensorPrimitives.IsFiniteAll<float>(values))
        {
            return null;
        }

        if (values is not [float single])
        {
            return values;
        }

        float chance = _areShares ? single : 1 / (1 + MathF.Exp(-single));
        return Tensor.IsShare(chance) ? [1 - chance, chance] : null;
    }

    /// <summary>The top few scores come in order, and another output says whose they are.</summary>
    private static bool AreBestFirst(Tensor[] answers, Specimen specimen)
    {
        bool hasLabels = answers[0].Values.Length > 1 && specimen.Feed.Model.HasLabelList;
        return hasLabels && answers.All(answer => answer.Values.SequenceEqual(answer.Values.OrderDescending()));
    }

    private float[] Chances(Tensor output)
    {
        float[] scores = Scores(output) ?? [0];
        if (IsDistribution || IsSingle)
        {
            return scores;
        }

        float highest = scores.Max();
        float[] odds = Array.ConvertAll(scores, score => MathF.Exp(score - highest));
        float total = odds.Sum();
        return Array.ConvertAll(odds, each => each / total);
    }
}

using Winnow.Text;

namespace Winnow.Vision.Models;

/// <summary>One output of a model for one image.</summary>
/// <param name="Name">The output's name.</param>
/// <param name="Shape">Its dimensions. A fixed batch is cut down to its first image.</param>
/// <param name="Values">Its numbers, whatever their type was.</param>
/// <param name="IsWhole">Whether that type holds only whole numbers.</param>
internal sealed record Tensor(string Name, int[] Shape, float[] Values, bool IsWhole = false)
{
    /// <summary>Quantised models overshoot a little.</summary>
    private const float Slack = 0.02f;

    /// <summary>Whether its type is a byte, as for quantised scores. Wider whole numbers are labels.</summary>
    public bool IsBytes { get; init; }

    /// <summary>Whether its values are false and true, as 0 and 1.</summary>
    public bool IsBool { get; init; }

    public static bool IsShare(float value) => value is >= -Slack and <= 1 + Slack;

    /// <summary>Whether these are the chances of outcomes of which exactly one comes about.</summary>
    public static bool IsDistribution(IReadOnlyCollection<float> values) =>
        values.All(IsShare) && Math.Abs(values.Sum() - 1) <= Slack;

    public bool IsNamed(params string[] words) =>
        words.Any(word => Name.Contains(word, StringComparison.OrdinalIgnoreCase));

    public override string ToString() => $"{Wording.Quote(Name)} [{string.Join(',', Shape)}]";
}

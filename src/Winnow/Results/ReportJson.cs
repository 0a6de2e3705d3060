using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>What the readers of JSON reports share.</summary>
internal static partial class ReportJson
{
    /// <summary>Python writes NaN and Infinity, though JSON forbids them. Such a duration is read as text.</summary>
    public static JsonInput Parse(string text, string path)
    {
        try
        {
            return JsonInput.Parse(text, path);
        }
        catch (InputException) when (NonFiniteDuration().IsMatch(text))
        {
            return JsonInput.Parse(NonFiniteDuration().Replace(text, "${field}\"${value}\""), path);
        }
    }

    /// <summary>A field that is a list; empty where it is absent.</summary>
    public static IReadOnlyList<JsonInput> ItemsOf(this JsonInput parent, string name) => parent[name]?.Items ?? [];

    /// <summary>The error for a value that names no known outcome.</summary>
    public static InputException UnknownOutcome(this JsonInput status, params string[] choices) =>
        status.Error($"{Wording.Quote(status.Text)} is not a known outcome", Wording.Suggest(status.Text, choices));

    [GeneratedRegex(@"(?<field>""(duration|elapsed_time)""\s*:\s*)(?<value>NaN|-?Infinity)")]
    private static partial Regex NonFiniteDuration();
}

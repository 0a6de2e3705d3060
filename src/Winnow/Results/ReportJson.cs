using Winnow.Text;

namespace Winnow.Results;

/// <summary>What the readers of JSON reports share.</summary>
internal static class ReportJson
{
    /// <summary>A field that is a list; empty where it is absent.</summary>
    public static IReadOnlyList<JsonInput> ItemsOf(this JsonInput parent, string name) => parent[name]?.Items ?? [];

    /// <summary>The error for a value that names no known outcome.</summary>
    public static InputException UnknownOutcome(this JsonInput status, params string[] choices) =>
        status.Error($"{Wording.Quote(status.Text)} is not a known outcome", Wording.Suggest(status.Text, choices));
}

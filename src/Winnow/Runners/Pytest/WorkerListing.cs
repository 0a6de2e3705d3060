using System.Text.Json;
using Winnow.Model;

namespace Winnow.Runners.Pytest;

/// <summary>Where and how pytest writes its JUnit file.</summary>
internal sealed record JUnitOptions(string File, string Suite, string Prefix);

/// <summary>How a process measures coverage.</summary>
/// <param name="File">Its data file.</param>
/// <param name="Appends">Whether the file may hold data from before the run that is to be kept.</param>
/// <param name="InParts">Whether it writes files next to that one, which the user combines.</param>
/// <param name="HasThreshold">Whether too little coverage fails the session.</param>
internal sealed record CoverageOptions(string File, bool Appends, bool InParts, bool HasThreshold);

/// <summary>What one pytest process has collected, and how it is set up.</summary>
internal sealed class WorkerListing
{
    private const string Group = "pytest";

    public WorkerListing(JsonElement message)
    {
        KeepsPlace = message.Flag("keepsPlace");
        Tests = [.. message.GetProperty("listed").EnumerateArray().Select(TestOf)];
        Maps = message.Flag("maps");
        Suspects = message.Texts("suspects");
        Shuffle = message.Text("shuffle");
        UnmergedReports = message.Texts("unmerged");
        BypassedPlugins = message.Texts("loops");
        if (message.GetProperty("junit") is { ValueKind: JsonValueKind.Object } junit)
        {
            JUnit = new JUnitOptions(junit.Text("file")!, junit.Text("suite")!, junit.Text("prefix")!);
        }

        if (message.GetProperty("coverage") is { ValueKind: JsonValueKind.Object } coverage)
        {
            Coverage = new CoverageOptions(
                coverage.Text("file")!,
                coverage.Flag("appends"),
                coverage.Flag("inParts"),
                coverage.Flag("threshold")
            );
        }
    }

    public ListedTest[] Tests { get; }

    /// <summary>Whether a plugin or a hook sets an order across files.</summary>
    public bool KeepsPlace { get; }

    /// <summary>Whether it records what its tests use.</summary>
    public bool Maps { get; }

    /// <summary>The ids that may be different in another process.</summary>
    public string[] Suspects { get; }

    /// <summary>The option that repeats a random order.</summary>
    public string? Shuffle { get; }

    /// <summary>The options that ask for a report of one process.</summary>
    public string[] UnmergedReports { get; }

    /// <summary>The plugins with a loop of their own over the tests.</summary>
    public string[] BypassedPlugins { get; }

    public JUnitOptions? JUnit { get; }

    public CoverageOptions? Coverage { get; }

    /// <summary>Where each test stands in pytest's order.</summary>
    public Dictionary<TestId, int> Places =>
        field ??= Tests.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);

    private ListedTest TestOf(JsonElement entry) =>
        new(new TestId(entry[0].GetString()!), Group) { Unit = entry[1].GetString(), KeepsPlace = KeepsPlace };
}

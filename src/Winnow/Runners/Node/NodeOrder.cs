using System.Text.Json;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Node;

/// <summary>What one start of the tool saved for its reports.</summary>
/// <param name="Results">The folder.</param>
/// <param name="Tests">The files that have their last result there.</param>
internal sealed record SavedResults(string Results, HashSet<TestId> Tests);

/// <summary>What a process is to do once it has listed the tests.</summary>
/// <param name="Tests">The files to run, or to merge.</param>
/// <param name="Results">An empty folder for what it saves.</param>
internal sealed record NodeOrder(IReadOnlyCollection<TestId> Tests, string Results)
{
    /// <summary>Whether this is the tool's plain run, which writes the reports and judges the coverage.</summary>
    public bool Whole { get; init; }

    /// <summary>The batch, whose wishes are passed on. Null for a merge.</summary>
    public BatchRun? Batch { get; init; }

    /// <summary>Earlier starts, oldest first, from which to write the reports in place of running any test.</summary>
    public IReadOnlyList<SavedResults> Merge { get; init; } = [];

    /// <summary>Whether a merge is to apply the coverage threshold.</summary>
    public bool Judge { get; init; }

    public void Write(Utf8JsonWriter json)
    {
        WriteFiles(json, Results, Tests);
        json.WriteFlag("whole", Whole);
        json.WriteFlag("judge", Judge);
        if (Batch is null)
        {
            json.WriteObjects("merge", Merge, start => WriteFiles(json, start.Results, start.Tests));
            return;
        }

        json.WriteFlag("ordered", Batch.Ordered && !Whole);
        json.WriteFlag("serial", Batch.HoldsResources);
        json.WriteFlag("stopOnFailure", Batch.StopOnFailure);
        json.WriteFlag("verbose", Batch.Verbose);
    }

    private static void WriteFiles(Utf8JsonWriter json, string results, IEnumerable<TestId> tests)
    {
        json.WriteString("results", results);
        json.WriteStrings("tests", tests.Select(test => test.Text));
    }
}

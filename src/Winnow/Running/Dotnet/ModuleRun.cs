using System.Text.Json;
using Winnow.Results;
using Winnow.Running.Processes;

namespace Winnow.Running.Dotnet;

/// <summary>One case of a test, such as a data row.</summary>
/// <param name="Id">The test's id, which its rows share in xUnit and MSTest.</param>
/// <param name="Handle">The host's own description, which selects exactly this case.</param>
/// <param name="Explicit">True for a case that runs only when asked for by name, which winnow never does.</param>
internal sealed record TestCase(string Id, JsonElement Handle, bool Explicit);

/// <summary>The part of a batch that lies in one module.</summary>
/// <param name="module">The module.</param>
/// <param name="cases">The cases to run; not empty.</param>
/// <param name="batch">The batch.</param>
/// <param name="awaited">How many cases of each test, over all modules, have no result yet.</param>
internal sealed class ModuleRun(TestModule module, List<TestCase> cases, BatchRun batch, Dictionary<string, int> awaited)
{
    public TestModule Module => module;

    public List<TestCase> Cases => cases;

    public BatchRun Batch => batch;

    /// <summary>True where the cases are all that a plain run of the module would run, so that none need be named.</summary>
    public bool Whole { get; init; }

    /// <summary>Whether any case has failed.</summary>
    public bool Failed { get; private set; }

    /// <summary>Reports a row. Rows that are made at run time outnumber the cases, and count as well.</summary>
    public void Report(string id, string? displayName, Outcome outcome, double? seconds, params string?[] output)
    {
        bool planned = awaited.ContainsKey(id);
        if (planned || outcome != Outcome.Skipped)
        {
            Failed |= outcome == Outcome.Failed;
            batch.Report(id, outcome, seconds, outcome == Outcome.Failed ? OutputTail.Of([displayName == id ? null : displayName, .. output]) : null, last: !planned || --awaited[id] <= 0);
        }
    }
}

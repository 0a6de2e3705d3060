using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet;

/// <summary>One case of a test, such as a data row.</summary>
/// <param name="Id">The test's id, which its rows share in xUnit and MSTest.</param>
/// <param name="DisplayName">The name under which its result will come.</param>
/// <param name="Handle">The host's own description, which selects exactly this case.</param>
/// <param name="Explicit">True for a case that runs only when asked for by name, which winnow never does.</param>
internal sealed record TestCase(string Id, string? DisplayName, JsonElement Handle, bool Explicit);

/// <summary>The part of a batch that lies in one module. It tells when a test's last row is in.</summary>
/// <param name="module">The module.</param>
/// <param name="cases">The cases to run; not empty.</param>
/// <param name="batch">The batch.</param>
/// <param name="modulesLeft">For each test of the batch, how many modules have yet to finish it.</param>
internal sealed class ModuleRun(
    TestModule module,
    List<TestCase> cases,
    BatchRun batch,
    Dictionary<string, int> modulesLeft
)
{
    private readonly Dictionary<string, int> _awaited = cases.CountBy(test => test.Id).ToDictionary();
    private readonly HashSet<(string, string?)> _listed = [.. cases.Select(test => (test.Id, test.DisplayName))];

    /// <summary>Tests whose rows are made as they run, so that only the host's orderly end shows that all have come.</summary>
    private readonly HashSet<string> _openEnded = [];

    public TestModule Module => module;

    public List<TestCase> Cases => cases;

    public BatchRun Batch => batch;

    /// <summary>True where the cases are all that a plain run of the module would run, so that none need be named.</summary>
    public bool Whole { get; init; }

    /// <summary>Whether any case has failed.</summary>
    public bool Failed { get; private set; }

    public void Report(
        string id,
        string? displayName,
        Outcome outcome,
        double? seconds,
        string? message,
        params string?[] details
    )
    {
        bool planned = _awaited.ContainsKey(id);
        bool cancelled =
            batch.Stop.IsCancellationRequested
            && message?.Contains("CanceledException", StringComparison.Ordinal) == true;
        if (cancelled || (!planned && outcome == Outcome.Skipped))
        {
            return;
        }

        if (planned && !_listed.Contains((id, displayName)))
        {
            _openEnded.Add(id);
        }

        Failed |= outcome == Outcome.Failed;
        batch.Report(
            new TestResult(id, outcome, seconds)
            {
                Output =
                    outcome == Outcome.Failed
                        ? OutputTail.Of([displayName == id ? null : displayName, message, .. details])
                        : null,

                // MSTest charges a failed clean-up to whichever test came last, and that test alone may not provoke it.
                Final =
                    message is not null
                    && (
                        message.Contains("Class Cleanup method", StringComparison.Ordinal)
                        || message.Contains("Assembly Cleanup method", StringComparison.Ordinal)
                    ),
                Partial = planned && (--_awaited[id] != 0 || _openEnded.Contains(id) || --modulesLeft[id] > 0),
            }
        );
    }

    /// <summary>To be called when the host has ended in good order.</summary>
    public void End()
    {
        foreach (string id in batch.Stop.IsCancellationRequested ? [] : _openEnded)
        {
            if (_awaited[id] <= 0 && --modulesLeft[id] <= 0)
            {
                batch.Report(new TestResult(id, Outcome.Skipped, null));
            }
        }
    }
}

using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet;

/// <summary>The part of a batch that lies in one module. It tells when a test's last row is in.</summary>
/// <param name="module">The module.</param>
/// <param name="cases">The cases to run; not empty.</param>
/// <param name="batch">The batch.</param>
/// <param name="modulesLeft">For each test of the batch, how many modules have yet to finish it.</param>
internal sealed class ModuleRun(
    TestModule module,
    List<TestCase> cases,
    BatchRun batch,
    Dictionary<TestId, int> modulesLeft
)
{
    /// <summary>For each planned test, its listed cases less the rows that have come, which may be more.</summary>
    private readonly Dictionary<TestId, int> _rowsLeft = cases.CountBy(test => test.Id).ToDictionary();

    private readonly HashSet<CaseName> _listed = [.. cases.Select(test => new CaseName(test.Id, test.DisplayName))];

    /// <summary>
    /// Tests whose rows are made as they run, so that only the host's orderly end shows that all have come.
    /// </summary>
    private readonly HashSet<TestId> _openEnded = [];

    public TestModule Module => module;

    public List<TestCase> Cases => cases;

    public BatchRun Batch => batch;

    /// <summary>
    /// True where the cases are all that a plain run of the module would run, so that none need be named.
    /// </summary>
    public bool Whole { get; init; }

    /// <summary>Whether any case has failed.</summary>
    public bool Failed { get; private set; }

    public void Report(CaseResult row)
    {
        bool planned = _rowsLeft.ContainsKey(row.Id);
        bool cancelled = batch.Stop.IsCancellationRequested && row.MessageHas("CanceledException");
        if (cancelled || (!planned && row.Outcome == Outcome.Skipped))
        {
            return;
        }

        bool moreToCome = false;
        if (planned)
        {
            moreToCome = !CountRow(row);
        }

        bool failed = row.Outcome == Outcome.Failed;
        Failed |= failed;
        batch.Report(
            new TestResult(row.Id, row.Outcome, row.Seconds)
            {
                Output = failed ? Explain(row) : null,
                Final = IsFailedCleanUp(row),
                Partial = moreToCome,
            }
        );
    }

    /// <summary>To be called when the host has ended in good order. Closes the open-ended tests.</summary>
    public void End()
    {
        if (batch.Stop.IsCancellationRequested)
        {
            return;
        }

        foreach (TestId test in _openEnded)
        {
            if (_rowsLeft[test] > 0)
            {
                continue;
            }

            modulesLeft[test]--;
            if (modulesLeft[test] <= 0)
            {
                // A skipped row with no time ends the test, and changes nothing in its result.
                batch.Report(new TestResult(test, Outcome.Skipped, null));
            }
        }
    }

    private static string Explain(CaseResult row)
    {
        string? caseName = row.DisplayName == row.Id.Text ? null : row.DisplayName;
        return OutputTail.Of([caseName, row.Message, .. row.Details]);
    }

    /// <summary>
    /// MSTest charges a failed clean-up to whichever test came last, and that test alone may not provoke it.
    /// </summary>
    private static bool IsFailedCleanUp(CaseResult row) =>
        row.MessageHas("Class Cleanup method") || row.MessageHas("Assembly Cleanup method");

    /// <summary>Counts a row of a planned test. Returns whether it is known to be the last, in any module.</summary>
    private bool CountRow(CaseResult row)
    {
        TestId test = row.Id;
        if (!_listed.Contains(new CaseName(test, row.DisplayName)))
        {
            _openEnded.Add(test);
        }

        _rowsLeft[test]--;
        if (_rowsLeft[test] != 0 || _openEnded.Contains(test))
        {
            return false;
        }

        modulesLeft[test]--;
        return modulesLeft[test] <= 0;
    }

    private sealed record CaseName(TestId Id, string? DisplayName);
}

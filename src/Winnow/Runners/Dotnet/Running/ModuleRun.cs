using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Listing;

namespace Winnow.Runners.Dotnet.Running;

/// <summary>One start of a module's host. It finds each row's test, and tells when its last row is in.</summary>
internal sealed class ModuleRun
{
    /// <summary>Among more tests than this, one more after the budget hardly counts.</summary>
    private const int MostTestsRunInTurn = 100;

    private readonly BatchProgress _progress;
    private readonly SetUpTimer _setUps;

    /// <summary>For each planned test, its listed cases less the rows that have come, which may be more.</summary>
    private readonly Dictionary<TestId, int> _rowsLeft;

    /// <summary>The planned tests of which any row has come.</summary>
    private readonly HashSet<TestId> _begun = [];

    /// <summary>
    /// Tests whose rows are made as they run, so that only the host's orderly end shows that all have come.
    /// </summary>
    private readonly HashSet<TestId> _openEnded = [];

    /// <summary>Rows under names that were not listed. The end shows which listed names they have replaced.</summary>
    private readonly List<CaseResult> _renamed = [];

    private readonly HashSet<CaseName> _planned;
    private readonly HashSet<CaseName> _excluded;

    /// <summary>Explicit cases that the host has called skipped, which count as rows but not as tests.</summary>
    private int _explicitRows;

    private TestId? _lastReported;

    /// <param name="listed">The module.</param>
    /// <param name="tests">The tests to run; not empty.</param>
    /// <param name="progress">Takes the results.</param>
    public ModuleRun(ListedModule listed, List<TestId> tests, BatchProgress progress)
    {
        _progress = progress;
        Listed = listed;
        Cases = [.. tests.SelectMany(test => listed.Cases[test])];
        Whole = tests.Count == listed.Cases.Count;
        _setUps = new SetUpTimer(listed.Module);
        _rowsLeft = Cases.CountBy(test => test.Id).ToDictionary();
        _planned = [.. Cases.Select(CaseName.Of)];
        _excluded = [.. listed.Excluded.Select(CaseName.Of).Except(_planned)];
    }

    public ListedModule Listed { get; }

    public TestModule Module => Listed.Module;

    public List<TestCase> Cases { get; }

    public BatchRun Batch => _progress.Batch;

    /// <summary>Asks the host to start no more tests, if it can be asked.</summary>
    public CancellationToken Stop => Module.StopsBetweenTests ? Batch.Stop : CancellationToken.None;

    /// <summary>
    /// True where the cases are all that a plain run of the module would run, so that none need be named.
    /// </summary>
    public bool Whole { get; }

    /// <summary>Whether to select NUnit's generated cases by their methods, since their names were not found.</summary>
    public bool ByMethod { get; init; }

    /// <summary>Whether any case has failed.</summary>
    public bool Failed { get; private set; }

    /// <inheritdoc cref="_begun"/>
    public IReadOnlyCollection<TestId> Begun => _begun;

    /// <summary>How many rows have come.</summary>
    public int Rows { get; private set; }

    /// <summary>Whether the host got to the end of the request, though perhaps with an error.</summary>
    public bool Ended { get; private set; }

    /// <summary>The tests that were running by the host's last word.</summary>
    public List<TestId> LastRunning { get; private set; } = [];

    /// <summary>Whether tests must run one at a time.</summary>
    public bool InTurn => Batch.HoldsResources || MustSeeStopAtOnce;

    /// <summary>
    /// On VSTest, xUnit starts one more test after a request to stop, unless it runs collections in turn. That costs
    /// nothing for one class, and is worth it where few tests of unknown length must keep to a budget.
    /// </summary>
    private bool MustSeeStopAtOnce
    {
        get
        {
            if (!Batch.MayStop || !Module.StopsBetweenTests)
            {
                return false;
            }

            int guessed = Batch.Batch.Tests.Count(test => test.Guessed);
            bool mayOverrun = !Batch.StopOnFailure && 2 * guessed > Batch.Tests.Length;
            return Cases.TrueForAll(test => test.Class == Cases[0].Class)
                || (mayOverrun && _rowsLeft.Count <= MostTestsRunInTurn);
        }
    }

    /// <summary>Names all the cases that are running now.</summary>
    public void Running(IEnumerable<TestCase> cases)
    {
        IEnumerable<TestCase> allowed = cases.Where(test => !_excluded.Contains(CaseName.Of(test)));
        LastRunning = [.. allowed.Select(test => (ListedAs(test) ?? Replaced(test))?.Id).OfType<TestId>().Distinct()];
        _progress.Running(Listed, LastRunning);
    }

    public void Report(CaseResult row)
    {
        bool cancelled = Stop.IsCancellationRequested && row.MessageHas("CanceledException");
        if (cancelled)
        {
            return;
        }

        if (row.Outcome == Outcome.Skipped && _excluded.Contains(CaseName.Of(row.Case)))
        {
            _explicitRows += row.IsCounted ? 1 : 0;
            return;
        }

        Rows++;
        Failed |= row.Outcome == Outcome.Failed;
        TestCase? listed = ListedAs(row.Case);
        if (listed is null)
        {
            Listed.Distrust();
        }

        if (listed is null && Replaced(row.Case) is not null)
        {
            _renamed.Add(row);
            return;
        }

        Report(row, listed);
    }

    /// <summary>To be called when the host has got to the end of the request. Closes the open-ended tests.</summary>
    public void End()
    {
        Ended = true;
        Flush();
        if (Stop.IsCancellationRequested)
        {
            return;
        }

        if (Whole && _explicitRows > 0 && _lastReported is { } last)
        {
            _progress.Report(Listed, NoNews(last) with { Rows = _explicitRows }, isLast: false);
        }

        // Where the host was free to make a method's rows anew, it may have made fewer.
        foreach (TestId test in _begun.Where(test => _openEnded.Contains(test) || _rowsLeft[test] > 0))
        {
            if (_rowsLeft[test] <= 0 || Whole || _openEnded.Contains(test))
            {
                _progress.Report(Listed, NoNews(test), isLast: true);
            }
        }
    }

    /// <summary>Reports the rows that were held back. To be called however the host has ended.</summary>
    public void Flush()
    {
        foreach (CaseResult row in _renamed)
        {
            Report(row, Replaced(row.Case));
        }

        _renamed.Clear();
    }

    /// <summary>A skipped row with no time, which changes nothing in a test's result.</summary>
    private static TestResult NoNews(TestId test) => new(test, Outcome.Skipped, null) { Declared = true, Rows = 0 };

    /// <summary>
    /// MSTest charges a failed clean-up to whichever test came last, and that test alone may not provoke it.
    /// </summary>
    private static bool IsFailedCleanUp(CaseResult row) =>
        row.MessageHas("Class Cleanup method") || row.MessageHas("Assembly Cleanup method");

    private static bool IsDeclaredSkip(CaseResult row, TestCase? listed)
    {
        if (row.Outcome != Outcome.Skipped || listed is null)
        {
            return false;
        }

        // An old adapter of xUnit gives no reason.
        bool hasReason = !string.IsNullOrEmpty(row.Message);
        return listed.Conditional || listed.SkipReasons.Any(reason => !hasReason || row.MessageHas(reason));
    }

    private void Report(CaseResult row, TestCase? listed)
    {
        TestId test = listed?.Id ?? row.Case.Id;
        bool planned = _rowsLeft.ContainsKey(test);
        if (!planned && row.Outcome == Outcome.Skipped)
        {
            return;
        }

        var result = new TestResult(test, row.Outcome, row.Seconds)
        {
            Output = row.Outcome == Outcome.Failed ? Explain(row, test) : null,
            Printed = Batch.Verbose && row.Outcome != Outcome.Failed ? PrintedBy(row, test) : null,
            Rows = row.IsCounted ? 1 : 0,
            Final = IsFailedCleanUp(row),
            Shared = row.Outcome == Outcome.Failed && IsFailedCleanUp(row),
            Declared = IsDeclaredSkip(row, listed),
            SetUp = _setUps.Before(row, listed?.Class),
        };
        _lastReported = test;
        _progress.Report(Listed, result, isLast: planned && CountRow(row, test));
    }

    private string Explain(CaseResult row, TestId test)
    {
        string? caseName = row.Case.DisplayName == test.Text ? null : row.Case.DisplayName;
        return OutputTail.Of([Origin(test), caseName, row.Message, row.StackTrace, .. row.Printed]);
    }

    /// <summary>What a row printed, after its name where the test may have others.</summary>
    private string? PrintedBy(CaseResult row, TestId test)
    {
        if (row.Printed.All(string.IsNullOrWhiteSpace))
        {
            return null;
        }

        bool hasRows = Listed.Cases[test].Count() > 1 || !_planned.Contains(CaseName.Of(row.Case));
        return OutputTail.Of([Origin(test), hasRows ? row.Case.DisplayName : null, .. row.Printed]);
    }

    private string? Origin(TestId test) => _progress.IsAmbiguous(Listed, test) ? $"in {Module.Title}" : null;

    /// <summary>Counts a row of a planned test. Returns whether it is known to be the last.</summary>
    private bool CountRow(CaseResult row, TestId test)
    {
        if (!_planned.Contains(CaseName.Of(row.Case)))
        {
            _openEnded.Add(test);
        }

        _begun.Add(test);
        _rowsLeft[test]--;
        return _rowsLeft[test] == 0 && !_openEnded.Contains(test);
    }

    /// <summary>The listed case of this name, or else one that stands for the changing names of its method.</summary>
    private TestCase? ListedAs(TestCase reported)
    {
        IEnumerable<TestCase> named = Listed.Named(reported.Name);
        return named.FirstOrDefault(test => test.DisplayName == reported.DisplayName)
            ?? named.FirstOrDefault()
            ?? Cases.Find(test => test.HasChangingName && test.IsSiblingOf(reported));
    }

    /// <summary>The first planned case of the same method that has not come.</summary>
    private TestCase? Replaced(TestCase reported) =>
        Cases.Find(test => _rowsLeft[test.Id] > 0 && test.IsSiblingOf(reported));

    private sealed record CaseName(string Name, string? DisplayName)
    {
        public static CaseName Of(TestCase test) => new(test.Name, test.DisplayName);
    }
}

using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>
/// Holds a start's report against its tests and its exit code. A test passes only by a case of its own, and whatever
/// fails without being a test fails the run.
/// </summary>
internal sealed class BatchVerdict
{
    /// <summary>An end by a signal gives this exit code or more. On Windows a crash gives a negative one.</summary>
    private const int LowestCrashCode = 128;

    private readonly BatchStart _start;
    private readonly ILookup<TestId?, ReportedCase> _byOwner;
    private readonly HashSet<TestId> _asked;

    public BatchVerdict(BatchStart start, List<ReportedCase> cases, ListedIds listed)
    {
        _start = start;
        HasFailure = cases.Exists(Failed);
        _byOwner = cases.ToLookup(listed.OwnerOf);
        _asked = [.. start.Tests];
    }

    /// <summary>The tests that were asked for, and have no case.</summary>
    public IEnumerable<TestId> Absent => _start.Tests.Where(test => !_byOwner.Contains(test));

    /// <summary>A case that belongs to no listed test, if there is one.</summary>
    public ReportedCase? Stray => _byOwner[null].FirstOrDefault();

    public bool HasFailure { get; }

    private IEnumerable<TestId> Owners => _byOwner.Select(cases => cases.Key).OfType<TestId>();

    /// <summary>The results of the tests that were asked for, and of any other that failed.</summary>
    public List<TestResult> Results()
    {
        IEnumerable<TestId> counted = Owners.Where(test => _asked.Contains(test) || _byOwner[test].Any(Failed));
        List<TestResult> results = [.. counted.Select(ResultOf)];

        // Many reports hold no output. The command's own is then all there is, and is shown once.
        int firstGood = results.FindIndex(result => result.Outcome != Outcome.Failed);
        if (firstGood >= 0 && results.TrueForAll(result => string.IsNullOrEmpty(result.Printed)))
        {
            results[firstGood] = results[firstGood] with { Printed = WholeOutput() };
        }

        return results;
    }

    public ReportedCase[] RowsOf(TestId test) => [.. _byOwner[test]];

    /// <summary>Names a test that ran beside all those that were asked for, if any did.</summary>
    public string? Extra()
    {
        TestId? unasked = Owners.FirstOrDefault(test => !_asked.Contains(test) && _byOwner[test].Any(Ran));
        return unasked?.Quoted ?? (Absent.Any() ? null : _byOwner[null].FirstOrDefault(Ran)?.Spellings);
    }

    /// <summary>What has gone wrong that no listed test accounts for, if anything.</summary>
    public RunnerException? Fault()
    {
        if (_byOwner[null].FirstOrDefault(Failed) is { } failure)
        {
            string what = SuiteErrors.IsOne(failure.Id)
                ? $"reported an error outside tests, in {Wording.Quote(SuiteErrors.SuiteOf(failure.Id))}"
                : $"reported a failure that belongs to no listed test. {Mismatch(failure, _start.Tests[0])}";
            return _start.Fault(what, failure.Detail.Output);
        }

        return _start.ExitCode != 0 && !HasFailure
            ? _start.Fault($"ended with exit code {_start.ExitCode}, though its report has no failure")
            : null;
    }

    /// <summary>Why the absent tests have no result. It is the same for all, so that it is said once.</summary>
    public string CauseOfAbsence(TestId example)
    {
        if (Stray is { } stray)
        {
            return $"the report lacks it, or spells it otherwise. {Mismatch(stray, example)}";
        }

        return HasFailure
            ? "the report lacks it; the batch command may have stopped at a failure"
            : "the report lacks it; if it may hold no test, name it in 'may-be-empty'";
    }

    private static bool Failed(ReportedCase reported) => reported.Outcome == Outcome.Failed;

    private static bool Ran(ReportedCase reported) => reported.Outcome != Outcome.Skipped;

    private static string Mismatch(ReportedCase reported, TestId listed) =>
        $"The list has {listed.Quoted}, and the report has {reported.Spellings}; "
        + "an id must be a case's name, or that of its file, class or suite";

    private static string OutputOf(IEnumerable<ReportedCase> cases) =>
        OutputTail.Of([.. cases.Select(reported => reported.Detail.Output)]);

    /// <summary>A test's cases are its rows, and it has the worst of their outcomes.</summary>
    private TestResult ResultOf(TestId test)
    {
        ReportedCase[] rows = RowsOf(test);
        bool timed = rows.Any(row => row.Last.Duration is not null);
        double? seconds = timed ? rows.Sum(row => row.Last.Duration) : null;
        var result = new TestResult(test, rows.Any(Ran) ? Outcome.Passed : Outcome.Skipped, seconds)
        {
            Rows = rows.Length,
            Reruns = rows.Max(row => row.Last.Retry),
        };
        if (!rows.Any(Failed))
        {
            return result with { Printed = OutputOf(rows) };
        }

        string explanation = OutputOf(rows.Where(Failed));
        return result with
        {
            Outcome = Outcome.Failed,
            Output = explanation == "" ? WholeOutput() : explanation,

            // The crash may have been another test's, which a retry of this one would not repeat.
            Final = _start.ExitCode is < 0 or >= LowestCrashCode,
        };
    }

    private string WholeOutput()
    {
        if (_start.Tests.Length == 1 || _start.Output == "")
        {
            return _start.Output;
        }

        return $"[the output of all {Wording.Count(_start.Tests.Length, "test")} of its start]\n{_start.Output}";
    }
}

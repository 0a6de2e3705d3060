using System.Collections.Concurrent;
using System.Diagnostics;
using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Command;

/// <summary>
/// Any program that runs several tests and leaves a report. It cannot be asked to stop between tests, so a budget is
/// kept by short starts.
/// </summary>
internal sealed class BatchRunner(CommandSettings settings, BatchSettings form) : IRunner
{
    private const string Group = "command";

    /// <summary>The notices that have been given, since each start would repeat them.</summary>
    private readonly ConcurrentDictionary<string, bool> _noticed = [];

    private readonly OpenFailures _openFailures = new();

    private ListedIds? _listed;
    private volatile bool _skippedAbsentTest;
    private volatile bool _sawResult;

    /// <summary>Whether typed arguments may leave a test without any case.</summary>
    private bool IsNarrowed => settings.Run.Typed.Length > 0 && settings.Run.HasArgument(CommandTemplate.Args);

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        TestId[] tests = await settings.ListAsync(agent, cancel);
        _listed = new ListedIds(tests, settings.Run.Written.Folder);
        return Array.ConvertAll(tests, test => new ListedTest(test, Group) { Unit = form.UnitOf(test) });
    }

    public async Task RunAsync(BatchRun batch)
    {
        long began = Stopwatch.GetTimestamp();
        var starts = new TimedStarts(batch, form.UnitOf, (tests, kill) => RunStartsAsync(batch, tests, kill));
        foreach (TestId[] tests in new ShortStarts(batch, form.UnitOf).Cut().SelectMany(WithinCommandLine))
        {
            await starts.RunAsync(tests);
            StopIfOutOfTime(batch, Stopwatch.GetElapsedTime(began));
        }
    }

    public Task FinishAsync(CancellationToken cancel)
    {
        if (IsNarrowed && _skippedAbsentTest && !_sawResult)
        {
            throw new RunnerException("the batch command ran no test; check the arguments after --");
        }

        return Task.CompletedTask;
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static bool ShouldStop(BatchRun batch) =>
        batch.Stop.IsCancellationRequested
        || (batch.StopOnFailure && batch.Results().Exists(result => result.Outcome == Outcome.Failed));

    /// <summary>A batch is told to stop only after its first results, too late for the next start.</summary>
    private static void StopIfOutOfTime(BatchRun batch, TimeSpan elapsed)
    {
        if (batch.MayStop && elapsed >= batch.TimeLeft && !batch.Batch.Demand.Always)
        {
            batch.RequestStop();
        }
    }

    /// <summary>
    /// The batch takes all the time before its first result's own for start-up. These results come together, so the
    /// first is lent the others' time as set-up, which its second row takes back.
    /// </summary>
    private static void ReportTogether(BatchRun batch, List<TestResult> results)
    {
        if (results is not [TestResult first, ..])
        {
            return;
        }

        double seconds = results.Sum(result => result.Duration ?? 0);
        var loan = new TestResult(first.Test, Outcome.Skipped, null)
        {
            SetUp = seconds,
            Declared = true,
            Rows = 0,
        };
        batch.Report(loan with { Partial = true });
        batch.Report(first with { SetUp = -seconds });
        foreach (TestResult result in results.Skip(1))
        {
            batch.Report(result);
        }
    }

    private IEnumerable<TestId[]> WithinCommandLine(TestId[] tests) =>
        settings.Run.HasArgument(CommandTemplate.Ids)
            ? CommandLineLimit.Split(tests, test => test.Text).Select(chunk => chunk.ToArray())
            : [tests];

    /// <summary>Makes one start, and more for the tests that it may have left out for a failure.</summary>
    private async Task RunStartsAsync(BatchRun batch, TestId[] tests, CancellationToken kill)
    {
        try
        {
            while (tests.Length > 0 && !ShouldStop(batch))
            {
                using var start = new BatchStart(settings.Run, tests);
                await start.RunAsync(batch, kill);
                tests = Judge(batch, start);
            }
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            // Otherwise the last test to fail would be taken for the cause.
            batch.Blame(null);
            throw;
        }
    }

    /// <returns>The tests that need another start.</returns>
    private TestId[] Judge(BatchRun batch, BatchStart start)
    {
        List<ReportedCase> cases = start.ReadReport(warning => NoticeOnce(batch, warning, warning));
        var verdict = new BatchVerdict(start, cases, _listed!);
        List<TestResult> results = verdict
            .Results()
            .ConvertAll(result => _openFailures.Settle(result, verdict.RowsOf(result.Test), start.Tests));
        if (results.Count > 0)
        {
            _sawResult = true;
        }

        ReportTogether(batch, results);

        // Tests that a fault kept from running are left without a cause, so that they get another start.
        if (verdict.Fault() is { } fault)
        {
            throw fault;
        }

        if (verdict.Extra() is { } extra)
        {
            string notice = $"the batch command ran tests that it was not given, such as {extra}";
            NoticeOnce(batch, nameof(verdict.Extra), $"{notice}; only their failures count");
        }

        TestId[] absent = [.. verdict.Absent];
        if (verdict.HasFailure && absent.Length < start.Tests.Length)
        {
            return absent;
        }

        SettleAbsent(batch, absent, verdict);
        return [];
    }

    private void SettleAbsent(BatchRun batch, TestId[] absent, BatchVerdict verdict)
    {
        // A case under another name may be an absent test's.
        bool filteredOut = IsNarrowed && verdict.Stray is null;
        foreach (TestId test in absent)
        {
            bool mayBeEmpty = filteredOut || form.MayBeEmpty.Any(pattern => pattern.Matches(test.Text));
            if (mayBeEmpty && !verdict.HasFailure)
            {
                _skippedAbsentTest = true;
                batch.Report(new TestResult(test, Outcome.Skipped, null) { Declared = true, Rows = 0 });
            }
            else
            {
                batch.Unreported(test, verdict.CauseOfAbsence(example: absent[0]));
            }
        }
    }

    private void NoticeOnce(BatchRun batch, string kind, string notice)
    {
        if (_noticed.TryAdd(kind, true))
        {
            batch.Notice(notice);
        }
    }
}

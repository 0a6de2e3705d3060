using System.Collections.Concurrent;
using System.Text.Json;
using Winnow.Model;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Playwright;

/// <summary>Reads what winnow's reporter prints in one start of Playwright.</summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="isOverlooked">Whether a test that Playwright has found would be run by no start.</param>
/// <param name="standing">The run's failures that no later start may clear, as one that confirms them would.</param>
internal sealed class PlaywrightOutput(
    ToolRun run,
    Func<TestId, bool> isOverlooked,
    ConcurrentDictionary<TestId, TestResult> standing
) : IOutputParser
{
    /// <summary>The exit code for failed tests.</summary>
    private const int TestsFailed = 1;

    private readonly List<TestResult> _failed = [];
    private readonly List<TestResult> _keptOut = [];
    private readonly List<string> _errors = [];

    /// <summary>What the reporter's lines begin with. Tests and other reporters print to the same pipe.</summary>
    public string Mark { get; } = $"@winnow-{Guid.NewGuid():N} ";

    public bool Parse(string line)
    {
        int markAt = line.IndexOf(Mark + '{', StringComparison.Ordinal);
        if (markAt < 0)
        {
            return false;
        }

        JsonElement message = JsonElement.Parse(line.AsSpan(markAt + Mark.Length));
        if (message.Text("started") is { } started)
        {
            run.Started(new TestId(started));
        }
        else if (message.Text("paused") is { } paused)
        {
            run.Paused(new TestId(paused));
        }
        else if (message.Text("ended") is { } ended)
        {
            TakeResult(new TestId(ended), message);
        }
        else if (message.Text("notRun") is { } notRun)
        {
            TakeKeptOut(new TestId(notRun), message);
        }
        else if (message.Text("fault") is { } error)
        {
            _errors.Add(error);
        }
        else
        {
            CheckFound(message.Items("found").Select(test => new TestId(test.GetString()!)));
        }

        return true;
    }

    public void ReadReports()
    {
        SettleKeptOut();
        if (_errors.Count > 0)
        {
            run.Fault("there was an error outside the tests", string.Join("\n\n", _errors));
        }
        else if (run.ExitCode > TestsFailed)
        {
            run.Fault($"it ended with exit code {run.ExitCode}, which no failed test explains");
        }
    }

    private static int RowsIn(JsonElement message) => (int)message.Number("rows")!;

    /// <summary>The tests of set-up and tear-down projects are not listed, and are reported all the same.</summary>
    private void TakeResult(TestId test, JsonElement message)
    {
        Outcome outcome = Enum.Parse<Outcome>(message.Text("outcome")!, ignoreCase: true);
        var result = new TestResult(test, outcome, message.Number("seconds"))
        {
            Output = message.Text("output"),
            Reruns = (int)message.Number("reruns")!,
            Rows = RowsIn(message),
            Final = message.Is("final"),
            Declared = outcome == Outcome.Skipped,
        };
        if (result.Final)
        {
            standing.TryAdd(test, result);
        }

        if (outcome == Outcome.Failed)
        {
            _failed.Add(result);
        }

        // A test's duration has its hooks. The rest is workers starting, and retries.
        run.DiscountPause();
        run.Report(standing.GetValueOrDefault(test, result));
    }

    private void TakeKeptOut(TestId test, JsonElement message)
    {
        run.Paused(test);
        _keptOut.Add(new TestResult(test, Outcome.Skipped, null) { Rows = RowsIn(message), Declared = true });
    }

    private void CheckFound(IEnumerable<TestId> tests)
    {
        if (tests.Where(isOverlooked).ToList() is [_, ..] overlooked)
        {
            _errors.Add(
                $"playwright test --list does not show {Wording.Some(overlooked)}, so no batch selects it. "
                    + "Tests that come of global set-up run only with the whole suite, on one agent."
            );
        }
    }

    /// <summary>
    /// Tests that did not run, as after a failed hook or dependency, count as skipped only if the run stays red. So
    /// no retry may clear the failures.
    /// </summary>
    private void SettleKeptOut()
    {
        if (_keptOut.Count == 0)
        {
            return;
        }

        List<TestResult> causes = _failed.FindAll(failure => !run.Batch.IsQuarantined(failure.Test));
        foreach (TestResult failure in causes)
        {
            standing.TryAdd(failure.Test, failure with { Final = true });

            // A skip is the one row that changes no verdict.
            run.Batch.Report(new TestResult(failure.Test, Outcome.Skipped, null) { Rows = 0, Final = true });
        }

        foreach (TestResult skip in _keptOut)
        {
            if (causes.Count > 0)
            {
                run.Ended(skip);
            }
            else
            {
                run.Unreported(skip.Test, "Playwright did not run it, because of an earlier failure");
            }
        }
    }
}

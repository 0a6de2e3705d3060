using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Pytest;

/// <summary>Passes what a process says of a batch on to it, and keeps the batch's part of the JUnit file.</summary>
internal sealed class BatchRelay(BatchRun batch, RowMap rows, PytestWorker worker)
{
    private readonly Dictionary<TestId, List<string>> _cases = [];

    public BatchRun Batch => batch;

    public RowMap Rows => rows;

    public PytestWorker Worker => worker;

    /// <summary>The batch's quarantined tests, by the process's own ids.</summary>
    public IEnumerable<TestId> Quarantined => rows.Own.Where(own => batch.IsQuarantined(rows.ListedIdOf(own)));

    /// <summary>The test that has begun and has no result yet.</summary>
    public TestId? Running { get; private set; }

    /// <summary>What tests have recorded about the whole suite.</summary>
    public List<KeyValuePair<string, string>> Properties { get; } = [];

    /// <summary>The XML of a test's cases, as pytest would write it.</summary>
    public List<string> CasesOf(TestId test) => _cases.GetValueOrDefault(test) ?? [];

    /// <summary>Accounts for the tests that the process will not run.</summary>
    public void Begin()
    {
        foreach (TestId test in rows.Lost)
        {
            batch.Unreported(test, "a later pytest process did not collect it");
        }

        foreach (TestId test in rows.Surplus)
        {
            batch.Report(new TestResult(test, Outcome.Skipped, null) { Declared = true });
        }
    }

    public void Hear(JsonElement message)
    {
        if (message.Text("started") is { } started)
        {
            Start(rows.ListedIdOf(new TestId(started)), message.Flag("waiting"));
        }
        else if (message.Text("ended") is { } ended)
        {
            Running = null;
            Array.ForEach(rows.RowsOf(ResultOf(new TestId(ended), message)), batch.Report);
        }
        else if (message.Text("of") is { } owner)
        {
            KeepCases(rows.ListedIdOf(new TestId(owner)), message);
        }
        else if (message.Text("halted") is { } reason)
        {
            Halt(reason, message.Flag("green"));
        }
    }

    /// <summary>Accounts for a test that began, and that pytest has gone on from without a word.</summary>
    public void PassOverRunning()
    {
        if (Running is not null)
        {
            batch.Paused(Running);
            batch.Unreported(Running, "a pytest plugin kept it from running, and reported nothing");
        }
    }

    private static Outcome OutcomeOf(JsonElement message) =>
        message.Text("outcome") switch
        {
            "passed" => Outcome.Passed,
            "skipped" => Outcome.Skipped,
            _ => Outcome.Failed,
        };

    private void Start(TestId test, bool waitsForSession)
    {
        if (Running != test)
        {
            PassOverRunning();
        }

        Running = test;
        if (!waitsForSession)
        {
            batch.Started(test);
        }
    }

    private TestResult ResultOf(TestId own, JsonElement message)
    {
        Outcome outcome = OutcomeOf(message);
        bool failed = outcome == Outcome.Failed;
        string? alias = failed && own != rows.ListedIdOf(own) ? $"pytest ran this case as {own}" : null;
        string? shuffle = failed && worker.Listing.Shuffle is { } option ? $"the order was that of {option}" : null;
        return new TestResult(own, outcome, message.Number("seconds"))
        {
            Output = OutputTail.Of(message.Text("output"), alias, shuffle),
            Printed = message.Text("printed"),
            Rows = message.TryGetProperty("rows", out JsonElement count) ? count.GetInt32() : 1,
            SetUp = message.Number("setUp"),
            Reruns = (int)message.Number("reruns"),
            Declared = message.Flag("declared"),
            Final = message.Flag("final"),
            Shared = failed && message.Flag("shared"),
            Slowed = message.Flag("slowed"),
        };
    }

    private void KeepCases(TestId test, JsonElement message)
    {
        _cases.TryAdd(test, []);
        _cases[test].AddRange(message.Texts("cases"));
        foreach (JsonElement property in message.GetProperty("properties").EnumerateArray())
        {
            Properties.Add(KeyValuePair.Create(property[0].GetString()!, property[1].GetString()!));
        }
    }

    /// <summary>The tests after a deliberate end are not started again, as they would be after a crash.</summary>
    private void Halt(string reason, bool isGreen)
    {
        string cause = $"pytest was told to end the session: {reason}";
        if (isGreen)
        {
            batch.Notice(cause);
        }
        else
        {
            worker.NoteFault(new RunnerException(cause));
        }

        Running = null;
        foreach (TestId test in batch.Tests.Except(batch.Results().Select(result => result.Test)))
        {
            batch.Paused(test);
            if (isGreen)
            {
                batch.Report(new TestResult(test, Outcome.Skipped, null));
            }
            else
            {
                batch.Unreported(test, cause);
            }
        }
    }
}

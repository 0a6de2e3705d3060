using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>The Common Test Report Format, whose durations are milliseconds.</summary>
internal sealed class CtrfReader(ReportBuilder report)
{
    public static bool IsOne(JsonInput root) => root["results"] is { IsObject: true };

    public static void Read(JsonInput root, ReportBuilder report) =>
        new CtrfReader(report).ReadAll(root.Required("results"));

    /// <summary>
    /// The format has no place for errors outside tests, so writers list them among the extras: of the run, or as xUnit
    /// does, of its suites.
    /// </summary>
    private static IEnumerable<JsonInput> ErrorsOf(JsonInput results)
    {
        JsonInput? extra = results["extra"];
        JsonInput?[] holders = [results, extra, .. ListIn(extra, "suites")];
        return holders.SelectMany(holder => ListIn(holder, "errors"));
    }

    /// <summary>Extras may have any shape.</summary>
    private static IReadOnlyList<JsonInput> ListIn(JsonInput? holder, string name) =>
        holder is { IsObject: true } && holder[name] is { IsList: true } list ? list.Items : [];

    private static string IdOf(JsonInput test)
    {
        if (XUnitMethodOf(test) is { } method)
        {
            return method;
        }

        string name = test.Required("name").Text.Trim();
        if (name.Length == 0)
        {
            throw test.Error("the test has no name", "give it one");
        }

        IEnumerable<string?> containers = FileAndSuitesOf(test);
        if (test["testId"] is { } givenId)
        {
            return givenId.Text;
        }

        bool isPytestNodeId = name.Contains(".py::", StringComparison.Ordinal);
        return isPytestNodeId ? name : string.Join(ReportBuilder.Separator, containers.Append(name));
    }

    /// <summary>xUnit puts hashes in the suite, and the class and method among the extras.</summary>
    private static string? XUnitMethodOf(JsonInput test)
    {
        if (test["extra"] is not { IsObject: true } extra)
        {
            return null;
        }

        if (extra["type"] is { IsText: true } type && extra["method"] is { IsText: true } method)
        {
            return $"{type.Text}.{method.Text}";
        }

        return null;
    }

    /// <summary>From the outermost on, without blanks and repeats. The suite is one name or a list of them.</summary>
    private static IEnumerable<string?> FileAndSuitesOf(JsonInput test)
    {
        List<string?> names = [test["filePath"]?.Text];
        if (test["suite"] is { IsList: true })
        {
            names.AddRange(test.Texts("suite"));
        }
        else
        {
            names.Add(test["suite"]?.Text);
        }

        return names.Where(name => !string.IsNullOrEmpty(name)).Distinct();
    }

    private static string OutputOf(JsonInput test)
    {
        JsonInput?[] parts = [test["message"], test["trace"], .. ListIn(test, "stdout"), .. ListIn(test, "stderr")];
        return string.Join('\n', parts.Where(part => part is { IsText: true }).Select(part => part!.Text));
    }

    /// <summary>A flaky test that gives no count is taken to have had one retry.</summary>
    private static double RetriesOf(JsonInput test) => test["retries"]?.Number ?? (test.Flag("flaky") ? 1 : 0);

    private static Outcome OutcomeOf(JsonInput entry)
    {
        JsonInput status = entry.Required("status");
        string word = status.Text.ToLowerInvariant();
        return word switch
        {
            "passed" => Outcome.Passed,
            "failed" => Outcome.Failed,
            "skipped" or "pending" or "other" => Outcome.Skipped,
            _ => throw status.Error(
                $"{Wording.Quote(word)} is not a status",
                "write passed, failed, skipped, pending or other"
            ),
        };
    }

    private void ReadAll(JsonInput results)
    {
        SuiteStart run = report.BeginSuite();
        foreach (JsonInput test in results.Required("tests").Items)
        {
            AddTest(test);
        }

        foreach (JsonInput error in ErrorsOf(results))
        {
            report.AddError(error.IsObject && error["name"] is { IsText: true } suite ? suite.Text : null);
        }

        if (results["summary"] is { IsObject: true } summary)
        {
            ReadSummary(summary, run);
        }
    }

    private void ReadSummary(JsonInput summary, SuiteStart run)
    {
        if (summary["failed"] is { IsNumber: true, Number: > 0 } && !report.HasFailure(run))
        {
            report.AddError(ReportBuilder.WholeRun);
        }

        DateTimeOffset? start = EpochTime.Of(summary["start"]);
        DateTimeOffset? stop = EpochTime.Of(summary["stop"]);
        report.EndSuite(run, report.Durations.Between(start, stop, summary.Line));
    }

    private void AddTest(JsonInput test)
    {
        var id = new TestId(IdOf(test));
        DateTimeOffset? start = EpochTime.Of(test["start"]);
        List<Attempt> chain = EarlierAttempts(test, id);
        chain.Add(AttemptOf(test, id));
        report.AddChain(chain.ConvertAll(attempt => attempt with { Time = start }));
        if (report.Detailed)
        {
            report.Describe(OutputOf(test), [.. FileAndSuitesOf(test)]);
        }
    }

    /// <summary>Some writers list the last attempt among the retries too, so the count or a pass ends them.</summary>
    private List<Attempt> EarlierAttempts(JsonInput test, TestId id)
    {
        double retries = RetriesOf(test);
        IReadOnlyList<JsonInput> listed = test.ItemsOf("retryAttempts");
        if (listed.Count == 0)
        {
            return ReportBuilder.UntimedFailures(id, retries);
        }

        int count = retries >= 1 ? (int)Math.Min(retries, listed.Count) : listed.Count;
        IEnumerable<Attempt> attempts = listed.Take(count).Select(entry => AttemptOf(entry, id));
        return [.. attempts.TakeWhile(attempt => attempt.Outcome != Outcome.Passed)];
    }

    private Attempt AttemptOf(JsonInput entry, TestId id) =>
        new(id, OutcomeOf(entry), report.Durations.Read(entry["duration"], ReportDurations.Milliseconds));
}

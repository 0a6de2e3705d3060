using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>The Common Test Report Format, whose durations are milliseconds.</summary>
internal static class CtrfReader
{
    /// <summary>Each retry that a test claims becomes an attempt, so a higher count is cut to this.</summary>
    private const int MostRetries = 1000;

    /// <summary>Milliseconds since 1970, in about the year 5000. A later start counts as unknown.</summary>
    private const double LatestStart = 1e14;

    public static List<Attempt> Read(JsonInput root)
    {
        var attempts = new List<Attempt>();
        foreach (JsonInput test in root.Required("results").Required("tests").Items)
        {
            AddTest(test, attempts);
        }

        return attempts;
    }

    private static void AddTest(JsonInput test, List<Attempt> attempts)
    {
        var id = new TestId(IdOf(test));
        DateTimeOffset? start = StartOf(test);
        int retries = RetriesOf(test);
        IReadOnlyList<JsonInput> listedRetries = test["retryAttempts"]?.Items ?? [];
        Attempt last = AttemptOf(test, id);

        List<Attempt> chain =
            listedRetries.Count > 0 ? ListedEarlierAttempts(id, listedRetries, retries) : UntimedFailures(id, retries);
        chain.Add(last);
        for (int retry = 0; retry < chain.Count; retry++)
        {
            attempts.Add(chain[retry] with { Time = start, Retry = retry });
        }
    }

    /// <summary>Some writers list the last attempt among the retries too, so the count or a pass ends them.</summary>
    private static List<Attempt> ListedEarlierAttempts(TestId id, IReadOnlyList<JsonInput> listed, int retries)
    {
        int count = retries > 0 ? retries : listed.Count;
        IEnumerable<Attempt> attempts = listed.Take(count).Select(entry => AttemptOf(entry, id));
        return [.. attempts.TakeWhile(attempt => attempt.Outcome != Outcome.Passed)];
    }

    private static List<Attempt> UntimedFailures(TestId id, int count) =>
        [.. Enumerable.Repeat(new Attempt(id, Outcome.Failed, null), count)];

    private static Attempt AttemptOf(JsonInput entry, TestId id) => new(id, OutcomeOf(entry), SecondsOf(entry));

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
        return isPytestNodeId ? name : string.Join(" > ", containers.Append(name));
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

    private static DateTimeOffset? StartOf(JsonInput test)
    {
        double milliseconds = test["start"]?.Number ?? 0;
        if (milliseconds is not (> 0 and < LatestStart))
        {
            return null;
        }

        return DateTimeOffset.FromUnixTimeMilliseconds((long)milliseconds);
    }

    /// <summary>A flaky test that gives no count is taken to have had one retry.</summary>
    private static int RetriesOf(JsonInput test)
    {
        if (test["retries"] is { } retries)
        {
            return (int)Math.Clamp(retries.Number, 0, MostRetries);
        }

        return test.Flag("flaky") ? 1 : 0;
    }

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

    /// <summary>A negative duration counts as unknown.</summary>
    private static double? SecondsOf(JsonInput entry)
    {
        if (entry["duration"] is not { } duration)
        {
            return null;
        }

        double seconds = duration.Number / TimeSpan.MillisecondsPerSecond;
        if (seconds > Durations.MaxSeconds)
        {
            throw duration.Error("this is not a duration", "give milliseconds");
        }

        return seconds >= 0 ? seconds : null;
    }
}

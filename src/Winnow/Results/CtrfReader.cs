using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>The Common Test Report Format, whose durations are milliseconds.</summary>
internal static class CtrfReader
{
    private const int MostRetries = 1000;

    public static IEnumerable<Attempt> Read(JsonInput root)
    {
        foreach (JsonInput test in root.Required("results").Required("tests").Items)
        {
            string id = Id(test);
            DateTimeOffset? time = test["start"]?.Number is > 0 and < 1e14 and double start
                ? DateTimeOffset.FromUnixTimeMilliseconds((long)start)
                : null;
            int retries = (int)Math.Clamp(test["retries"]?.Number ?? (test.Flag("flaky") ? 1 : 0), 0, MostRetries);

            // Some writers list the last attempt among the retries too.
            IEnumerable<(Outcome, double?)> earlier = test["retryAttempts"]?.Items is [_, ..] attempts
                ? attempts
                    .Take(retries > 0 ? retries : attempts.Count)
                    .Select(attempt => (Status(attempt), Seconds(attempt)))
                    .TakeWhile(attempt => attempt.Item1 != Outcome.Passed)
                : Enumerable.Repeat((Outcome.Failed, (double?)null), retries);
            foreach (
                (int retry, (Outcome outcome, double? seconds)) in earlier.Append((Status(test), Seconds(test))).Index()
            )
            {
                yield return new Attempt(id, outcome, seconds) { Time = time, Retry = retry };
            }
        }
    }

    private static string Id(JsonInput test)
    {
        // xUnit puts hashes in the suite.
        if (
            test["extra"] is { IsObject: true } extra
            && extra["type"] is { IsText: true } type
            && extra["method"] is { IsText: true } method
        )
        {
            return $"{type.Text}.{method.Text}";
        }

        string name = test.Required("name").Text.Trim() is { Length: > 0 } given
            ? given
            : throw test.Error("the test has no name", "give it one");
        IEnumerable<string?> places =
        [
            test["filePath"]?.Text,
            .. test["suite"] is { IsList: true } ? test.Texts("suite") : new[] { test["suite"]?.Text },
        ];
        return test["testId"]?.Text
            ?? (
                name.Contains(".py::", StringComparison.Ordinal)
                    ? name
                    : string.Join(" > ", places.Where(place => !string.IsNullOrEmpty(place)).Distinct().Append(name))
            );
    }

    private static Outcome Status(JsonInput test) =>
        test.Required("status").Text.ToLowerInvariant() switch
        {
            "passed" => Outcome.Passed,
            "failed" => Outcome.Failed,
            "skipped" or "pending" or "other" => Outcome.Skipped,
            var other => throw test.Required("status")
                .Error($"{Wording.Quote(other)} is not a status", "write passed, failed, skipped, pending or other"),
        };

    private static double? Seconds(JsonInput test) =>
        test["duration"]?.Number / 1000 is not (>= 0 and double seconds) ? null
        : seconds <= Durations.MaxSeconds ? seconds
        : throw test.Required("duration").Error("this is not a duration", "give milliseconds");
}

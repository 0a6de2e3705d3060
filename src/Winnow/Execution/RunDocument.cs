using System.Text.Json;
using Winnow.History;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>
/// A run's results as JSON, for another machine to take in. Shards' files and the server both hold it.
/// </summary>
internal static class RunDocument
{
    /// <summary>The way out of any fault in such a document.</summary>
    public const string Remedy = "use the file as winnow wrote it";

    private const int MostAttempts = 100_000;
    private const int MillisecondDecimals = 3;
    private const int MicrosecondDecimals = 6;

    public static string Name(TestStatus status) => JsonNamingPolicy.CamelCase.ConvertName(status.ToString());

    public static string Name(Reach reach) => JsonNamingPolicy.CamelCase.ConvertName(reach.ToString());

    public static double Seconds(TimeSpan time) => Math.Round(time.TotalSeconds, MillisecondDecimals);

    public static void Write(Utf8JsonWriter json, RunResult result)
    {
        json.WriteNumber("duration", Seconds(result.Elapsed));
        json.WriteFlag("interrupted", result.Interrupted);
        json.WriteStrings("problems", result.Problems.Select(problem => problem.Message));
        json.WriteObjects("batches", result.Timings, batch => WriteTiming(json, batch));
        json.WriteObjects("tests", result.Tests, test => WriteTest(json, test));
    }

    public static RunResult Read(JsonInput json)
    {
        TestReport[] tests = [.. json.Required("tests").Items.Select(ReadTest)];
        RunnerException[] problems = [.. json.Texts("problems").Select(message => new RunnerException(message))];
        TimeSpan elapsed = TimeSpan.FromSeconds(json.Seconds("duration") ?? 0);
        return new RunResult(tests, problems, json.Flag("interrupted"), elapsed)
        {
            Timings = [.. json.Required("batches").Items.Select(ReadTiming)],
        };
    }

    public static DateTimeOffset ReadTime(JsonInput value) =>
        Timestamps.Parse(value.Text) ?? throw value.Error("the time cannot be read", Remedy);

    private static void WriteTiming(Utf8JsonWriter json, BatchTiming batch)
    {
        json.WriteString("group", batch.Group);
        json.WriteNumber("startup", Math.Round(batch.Startup, MicrosecondDecimals));
        json.WriteNumber("busy", Math.Round(batch.Busy, MicrosecondDecimals));
        json.WriteNumber("testTime", Math.Round(batch.TestTime, MicrosecondDecimals));
    }

    private static void WriteTest(Utf8JsonWriter json, TestReport test)
    {
        json.WriteString("id", test.Id.Text);
        json.WriteString("status", Name(test.Status));
        json.WriteObjects("attempts", test.Attempts, attempt => WriteAttempt(json, attempt));
    }

    private static void WriteAttempt(Utf8JsonWriter json, TestResult attempt)
    {
        json.WriteString("outcome", HistoryCsv.Name(attempt.Outcome));
        json.WriteNumber("duration", attempt.Duration);
        json.WriteString("agent", attempt.Agent);
        json.WriteString("time", Timestamps.Format(attempt.Time));
        json.WriteNumber("retry", attempt.Retry);
        json.WriteNumber("reruns", attempt.Reruns);
        json.WriteString("output", attempt.Output);
        json.WriteFlag("slowed", attempt.Slowed);
        if (attempt.Needs is { } reach)
        {
            json.WriteString("needs", Name(reach));
        }
    }

    private static BatchTiming ReadTiming(JsonInput batch) =>
        new(
            batch.Required("group").Text,
            batch.Seconds("startup") ?? 0,
            batch.Seconds("busy") ?? 0,
            batch.Seconds("testTime") ?? 0
        );

    private static TestReport ReadTest(JsonInput test)
    {
        var id = new TestId(test.Required("id").Text);
        TestStatus status = ReadWord<TestStatus>(test.Required("status"));
        return new TestReport(id, status, [.. test.Required("attempts").Items.Select(item => ReadAttempt(id, item))]);
    }

    private static TestResult ReadAttempt(TestId test, JsonInput attempt) =>
        new(test, ReadWord<Outcome>(attempt.Required("outcome")), attempt.Seconds("duration"))
        {
            Agent = attempt.Required("agent").Text,
            Time = ReadTime(attempt.Required("time")),
            Retry = ReadCount(attempt.Required("retry")),
            Reruns = ReadCount(attempt.Required("reruns")),
            Output = attempt["output"]?.Text,
            Slowed = attempt.Flag("slowed"),
            Needs = attempt["needs"] is { } reach ? ReadWord<Reach>(reach) : null,
        };

    private static int ReadCount(JsonInput value)
    {
        if (value.Number is not (>= 0 and <= MostAttempts))
        {
            throw value.Error("this is not a number of attempts", Remedy);
        }

        return (int)value.Number;
    }

    private static T ReadWord<T>(JsonInput value)
        where T : struct, Enum
    {
        if (!Enum.TryParse(value.Text, ignoreCase: true, out T word) || !Enum.IsDefined(word))
        {
            throw value.Error($"{Wording.Quote(value.Text)} is not known here", Remedy);
        }

        return word;
    }
}

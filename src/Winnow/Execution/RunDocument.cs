using System.Text.Json;
using Winnow.History;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>A run's results as JSON, for another machine to take in.</summary>
internal static class RunDocument
{
    public static string Name(TestStatus status) => JsonNamingPolicy.CamelCase.ConvertName(status.ToString());

    public static void Write(Utf8JsonWriter json, RunResult result)
    {
        json.WriteNumber("duration", Math.Round(result.Elapsed.TotalSeconds, 3));
        json.WriteFlag("interrupted", result.Interrupted);
        json.WriteStrings("problems", result.Problems.Select(problem => problem.Message));
        json.WriteObjects("batches", result.Timings, batch =>
        {
            json.WriteString("group", batch.Group);
            json.WriteNumber("startup", Math.Round(batch.Startup, 6));
            json.WriteNumber("busy", Math.Round(batch.Busy, 6));
            json.WriteNumber("testTime", Math.Round(batch.TestTime, 6));
        });
        json.WriteObjects("tests", result.Tests, test =>
        {
            json.WriteString("id", test.Id);
            json.WriteString("status", Name(test.Status));
            json.WriteObjects("attempts", test.Attempts, attempt =>
            {
                json.WriteString("outcome", HistoryCsv.Name(attempt.Outcome));
                json.WriteNumber("duration", attempt.Duration);
                json.WriteString("agent", attempt.Agent);
                json.WriteString("time", Timestamps.Format(attempt.Time));
                json.WriteNumber("retry", attempt.Retry);
                json.WriteNumber("reruns", attempt.Reruns);
                json.WriteString("output", attempt.Output);
            });
        });
    }

    public static RunResult Read(JsonInput json) =>
        new(
            [.. json.Required("tests").Items.Select(ReadTest)],
            [.. json.Texts("problems").Select(message => new RunnerException(message))],
            json.Flag("interrupted"),
            TimeSpan.FromSeconds(json.Seconds("duration") ?? 0)
        )
        {
            Timings =
            [
                .. json.Required("batches")
                    .Items.Select(batch => new BatchTiming(
                        batch.Required("group").Text,
                        batch.Seconds("startup") ?? 0,
                        batch.Seconds("busy") ?? 0,
                        batch.Seconds("testTime") ?? 0
                    )),
            ],
        };

    private static TestReport ReadTest(JsonInput test)
    {
        string id = test.Required("id").Text;
        return new TestReport(
            id,
            Word<TestStatus>(test.Required("status")),
            [
                .. test.Required("attempts")
                    .Items.Select(attempt => new TestResult(
                        id,
                        Word<Outcome>(attempt.Required("outcome")),
                        attempt.Seconds("duration")
                    )
                    {
                        Agent = attempt.Required("agent").Text,
                        Time = Timestamps.Parse(attempt.Required("time").Text)
                            ?? throw attempt.Error("the time cannot be read", "use the file as winnow wrote it"),
                        Retry = Count(attempt.Required("retry")),
                        Reruns = Count(attempt.Required("reruns")),
                        Output = attempt["output"]?.Text,
                    }),
            ]
        );
    }

    private static int Count(JsonInput value) =>
        value.Number is >= 0 and <= 100_000
            ? (int)value.Number
            : throw value.Error("this is not a number of attempts", "use the file as winnow wrote it");

    private static T Word<T>(JsonInput value)
        where T : struct, Enum =>
        Enum.TryParse(value.Text, ignoreCase: true, out T word) && Enum.IsDefined(word)
            ? word
            : throw value.Error($"{Wording.Quote(value.Text)} is not known here", "use the file as winnow wrote it");
}

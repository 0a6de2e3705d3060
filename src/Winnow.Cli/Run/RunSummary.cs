using System.Text.Json;
using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>The last word on a run, for people and as JSON.</summary>
internal static class RunSummary
{
    private const int MostNamed = 100;

    public static void Print(RunResult result, bool offerRest)
    {
        Terminal screen = Terminal.Out;
        ILookup<TestStatus, string> tests = result.Tests.ToLookup(test => test.Status, test => test.Id.Text);
        int Count(TestStatus status) => tests[status].Count();
        screen.Line();
        foreach (
            (TestStatus status, string label, Tone tone) in new[]
            {
                (TestStatus.Failed, "failed", Tone.Bad),
                (TestStatus.Flaky, "flaky", Tone.Notice),
                (TestStatus.Missing, "no result", Tone.Bad),
            }
        )
        {
            foreach (string test in tests[status].Take(MostNamed))
            {
                screen.Line(($"{label}: ", tone), test);
            }

            if (Count(status) > MostNamed)
            {
                screen.Line(($"{label}: ", tone), $"and {Count(status) - MostNamed:N0} more, which --json names");
            }
        }

        string Also(TestStatus status, string words) => Count(status) > 0 ? $", {Count(status):N0} {words}" : "";
        screen.Line(
            result.Incomplete ? ("Incomplete", Tone.Bad)
                : Count(TestStatus.Failed) > 0 ? ("Failed", Tone.Bad)
                : ("Passed", Tone.Good),
            $": ran {result.Ran.Count():N0} of {Wording.Count(result.Tests.Count, "test")} in {Durations.Format(result.Elapsed)}: ",
            $"{Count(TestStatus.Passed):N0} passed, {Count(TestStatus.Failed):N0} failed, {Count(TestStatus.Flaky):N0} flaky{Also(TestStatus.Skipped, "skipped")}",
            (
                $", {Count(TestStatus.LeftOut):N0} left out for the budget",
                Count(TestStatus.LeftOut) > 0 ? Tone.Notice : Tone.Plain
            ),
            Also(
                TestStatus.Stopped,
                result.Interrupted ? "not run after the interrupt" : "not run after the first failure"
            ),
            (Also(TestStatus.Missing, "with no result"), Tone.Bad)
        );
        foreach (string problem in result.Problems.Select(problem => problem.Message).Distinct().Take(MostNamed))
        {
            screen.Line(("error: ", Tone.Bad), problem);
        }

        if (offerRest && result.Unrun.Any())
        {
            screen.Line(("'winnow run --rest' runs the others.", Tone.Faint));
        }
    }

    public static void Write(Utf8JsonWriter json, RunResult result, string cycle)
    {
        json.WriteString(
            "status",
            result.Incomplete ? "incomplete"
                : result.With(TestStatus.Failed).Count > 0 ? "failed"
                : "passed"
        );
        json.WriteString("cycle", cycle);
        json.WriteNumber("duration", Math.Round(result.Elapsed.TotalSeconds, 3));
        json.WriteNumber("ran", result.Ran.Count());
        foreach (TestStatus status in Enum.GetValues<TestStatus>())
        {
            json.WriteNumber(RunDocument.Name(status), result.With(status).Count);
        }

        json.WriteBoolean("interrupted", result.Interrupted);
        json.WriteStrings("problems", result.Problems.Select(problem => problem.Message));
        json.WriteObjects("tests", result.Tests, test =>
        {
            json.WriteString("id", test.Id);
            json.WriteString("status", RunDocument.Name(test.Status));
            json.WriteNumber("attempts", test.Attempts.Sum(attempt => 1 + attempt.Reruns));
            if (test.Attempts is [.., TestResult last])
            {
                json.WriteString("agent", last.Agent);
                json.WriteNumber("duration", last.Duration);
            }

            if (test.Output is { } output)
            {
                json.WriteString("output", output);
            }
        });
    }
}

using System.Text.Json;
using Winnow.Cli.Output;
using Winnow.Execution;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Cli.Run;

/// <summary>The last word on a run, for people and as JSON.</summary>
internal static class RunSummary
{
    private const int MostCauses = 100;

    public static void Print(RunResult result, bool offerRest)
    {
        Terminal.Out.Line();
        NameList.Print(("failed: ", Tone.Bad), Names(TestStatus.Failed));
        NameList.Print(("failed earlier: ", Tone.Bad), result.FailedEarlier.Select(test => test.Text));
        NameList.Print(("failed in quarantine: ", Tone.Notice), Names(TestStatus.FailedInQuarantine));
        NameList.Print(("flaky: ", Tone.Notice), Names(TestStatus.Flaky));
        PrintCauses(result.Tests.Where(test => test.Status == TestStatus.Missing), ("no result: ", Tone.Bad));
        PrintCauses(result.Tests.Where(HasOwnCause), ("left out: ", Tone.Notice));
        PrintCounts(result);
        if (result.Ran.Any() && result.Ran.All(test => test.Status == TestStatus.Skipped))
        {
            Terminal.Out.Line(("Every test that was started was skipped, so nothing was tested.", Tone.Notice));
        }

        if (result.NarrowedBy is { } options)
        {
            Terminal.Out.Line(("Narrowed: ", Tone.Notice), $"these are only the tests listed with {options}");
        }

        NameList.Print(("error: ", Tone.Bad), result.Problems.Select(problem => problem.Message).Distinct());
        if (offerRest && result.Tests.Any(test => !test.Ran && !HasOwnCause(test)))
        {
            Terminal.Out.Line(("'winnow run --rest' runs the others.", Tone.Faint));
        }

        IEnumerable<string> Names(TestStatus status) => result.With(status).Select(test => test.Text);
    }

    public static void Write(Utf8JsonWriter json, RunResult result, string cycle)
    {
        json.WriteString("status", Status(result));
        json.WriteString("cycle", cycle);
        json.WriteNumber("duration", RunDocument.Seconds(result.Elapsed));
        json.WriteNumber("ran", result.Ran.Count());
        foreach (TestStatus status in Enum.GetValues<TestStatus>())
        {
            json.WriteNumber(RunDocument.Name(status), result.With(status).Count);
        }

        json.WriteNumber("rows", result.Rows);
        json.WriteNumber("quarantined", result.Quarantined);
        json.WriteBoolean("interrupted", result.Interrupted);
        json.WriteString("narrowedBy", result.NarrowedBy);
        json.WriteStrings("failedEarlier", result.FailedEarlier.Select(test => test.Text));
        json.WriteStrings("problems", result.Problems.Select(problem => problem.Message));
        json.WriteObjects("tests", result.Tests, test => WriteTest(json, test));
    }

    /// <summary>It speaks for this run's own tests, as the exit code does.</summary>
    private static string Status(RunResult result)
    {
        if (result.Incomplete)
        {
            return "incomplete";
        }

        return result.Has(TestStatus.Failed) ? "failed" : "passed";
    }

    private static Piece Verdict(RunResult result)
    {
        if (result.Incomplete || result.Has(TestStatus.Failed))
        {
            return (result.VerdictWords, Tone.Bad);
        }

        return (result.VerdictWords, result.FailedEarlier.Count > 0 ? Tone.Notice : Tone.Good);
    }

    /// <summary>Each cause stands once, under the tests that it kept from a result.</summary>
    private static void PrintCauses(IEnumerable<TestReport> tests, Piece label)
    {
        foreach (IGrouping<string?, TestReport> alike in tests.GroupBy(test => test.Cause).Take(MostCauses))
        {
            NameList.Print(label, alike.Select(test => test.Id.Text));
            if (alike.Key is { } cause)
            {
                Terminal.Out.Line(("  because: ", Tone.Faint), cause);
            }
        }
    }

    private static bool HasOwnCause(TestReport test) => test is { Status: TestStatus.LeftOut, Cause: not null };

    private static void PrintCounts(RunResult result)
    {
        string leftOut = result.Tests.Any(HasOwnCause) ? "left out" : result.LeftOutWords;
        string ran = $"ran {result.Ran.Count():N0} of {Wording.Count(result.Tests.Count, "test")}";
        string rows = result.Rows > result.Ran.Count() ? $" ({result.Rows:N0} rows)" : "";
        string stopped = result.Interrupted ? "not run after the interrupt" : "not run after the first failure";
        Terminal.Out.Line(
            Verdict(result),
            $": {ran}{rows} in {Durations.Format(result.Elapsed)}: {result.With(TestStatus.Passed).Count:N0} passed",
            Count(TestStatus.Failed, "failed"),
            Count(TestStatus.Flaky, "flaky"),
            CountIfAny(TestStatus.Skipped, "skipped"),
            (Count(TestStatus.LeftOut, leftOut), result.Has(TestStatus.LeftOut) ? Tone.Notice : Tone.Plain),
            CountIfAny(TestStatus.Stopped, stopped),
            (CountIfAny(TestStatus.Missing, "with no result"), Tone.Bad),
            (Quarantine(result), Tone.Notice)
        );

        string Count(TestStatus status, string words) => $", {result.With(status).Count:N0} {words}";

        string CountIfAny(TestStatus status, string words) => result.Has(status) ? Count(status, words) : "";
    }

    private static string Quarantine(RunResult result)
    {
        int failed = result.With(TestStatus.FailedInQuarantine).Count;
        return result.Quarantined == 0 ? "" : $"; {result.Quarantined:N0} quarantined, of which {failed:N0} failed";
    }

    private static void WriteTest(Utf8JsonWriter json, TestReport test)
    {
        json.WriteString("id", test.Id.Text);
        json.WriteString("status", RunDocument.Name(test.Status));
        json.WriteNumber("attempts", test.Attempts.Sum(attempt => 1 + attempt.Reruns));
        json.WriteFlag("quarantined", test.Quarantined);
        if (test.Attempts is [.., TestResult last])
        {
            json.WriteString("agent", last.Agent);
            json.WriteNumber("duration", last.Duration);
        }

        if (test is { Ran: false, Cause: { } cause })
        {
            json.WriteString("cause", cause);
        }

        if (test.Needs is { } reach)
        {
            json.WriteString("needs", RunDocument.Name(reach));
        }

        if (test.Output is { } output)
        {
            json.WriteString("output", output);
        }

        if (test.Printed is { } printed)
        {
            json.WriteString("printed", printed);
        }
    }
}

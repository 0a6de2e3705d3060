using System.Globalization;
using System.Text.Json;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>Reads the cases and results in vstest's messages.</summary>
internal static class VsTestJson
{
    /// <summary>NUnit uses this outcome for inconclusive tests.</summary>
    private const int NoneOutcome = 0;

    private const int PassedOutcome = 1;
    private const int FailedOutcome = 2;
    private const int SkippedOutcome = 3;

    public static TestId IdOf(JsonElement testCase) => new(testCase.Text("FullyQualifiedName")!);

    public static TestCase ReadCase(JsonElement testCase)
    {
        bool isExplicit = testCase.Items("Properties").Any(MarksExplicit);
        return new TestCase(IdOf(testCase), testCase.Text("DisplayName"), testCase, isExplicit);
    }

    /// <summary>Null for any other outcome, such as NotFound (4), which leaves the test unreported.</summary>
    public static CaseResult? ReadResult(JsonElement result)
    {
        if (OutcomeOf(result) is not { } outcome)
        {
            return null;
        }

        IEnumerable<string?> printed = result.Items("Messages").Select(message => message.Text("Text"));
        return new CaseResult(IdOf(result.Field("TestCase")), result.Text("DisplayName"), outcome, SecondsOf(result))
        {
            Message = result.Text("ErrorMessage"),
            Details = [result.Text("ErrorStackTrace"), .. printed],
        };
    }

    private static bool MarksExplicit(JsonElement property)
    {
        string? key = property.Field("Key").Text("Id");
        return key is "NUnit.Explicit" or "XunitTestCaseExplicit" && property.Is("Value");
    }

    private static Outcome? OutcomeOf(JsonElement result) =>
        result.Number("Outcome") switch
        {
            PassedOutcome => Outcome.Passed,
            FailedOutcome => Outcome.Failed,
            NoneOutcome or SkippedOutcome => Outcome.Skipped,
            _ => null,
        };

    private static double? SecondsOf(JsonElement result)
    {
        bool known = TimeSpan.TryParse(result.Text("Duration"), CultureInfo.InvariantCulture, out TimeSpan duration);
        return known ? duration.TotalSeconds : null;
    }
}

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

    public static TestCase ReadCase(JsonElement testCase)
    {
        var properties = new Dictionary<string, JsonElement>();
        foreach (JsonElement property in testCase.Items("Properties"))
        {
            properties[property.Field("Key").Text("Id") ?? ""] = property;
        }

        JsonElement Property(string id) => properties.GetValueOrDefault(id);

        IEnumerable<Trait> categories = Property("NUnit.TestCategory")
            .Items("Value")
            .Select(name => new Trait(name.ToString(), ""));
        IEnumerable<Trait> traits = Property("TestObject.Traits").Items("Value").Select(ReadTrait);
        string name = XunitIds.WithoutHash(testCase.Text("FullyQualifiedName")!);
        return new TestCase(name, testCase.Text("DisplayName"), testCase)
        {
            Traits = [.. categories, .. traits],
            Explicit = Property("NUnit.Explicit").Is("Value") || Property("XunitTestCaseExplicit").Is("Value"),
        };
    }

    /// <summary>The addresses of the files that data collectors have written.</summary>
    public static IEnumerable<string> Attachments(JsonElement completion)
    {
        IEnumerable<JsonElement> files = completion.Items("RunAttachments").SelectMany(set => set.Items("Attachments"));
        return files.Select(file => file.Text("Uri")).OfType<string>();
    }

    /// <summary>Null for any other outcome, such as NotFound (4), which leaves the test unreported.</summary>
    public static CaseResult? ReadResult(JsonElement result)
    {
        if (OutcomeOf(result) is not { } outcome)
        {
            return null;
        }

        IEnumerable<string?> printed = result.Items("Messages").Select(message => message.Text("Text"));
        TestCase test = ReadCase(result.Field("TestCase"));
        bool isTimed = DateTimeOffset.TryParse(
            result.Text("EndTime"),
            CultureInfo.InvariantCulture,
            out DateTimeOffset end
        );
        return new CaseResult(
            test with
            {
                DisplayName = result.Text("DisplayName") ?? test.DisplayName,
            },
            outcome,
            SecondsOf(result)
        )
        {
            End = isTimed && end > DateTimeOffset.UnixEpoch ? end : DateTimeOffset.UtcNow,
            Message = result.Text("ErrorMessage") ?? (outcome == Outcome.Skipped ? string.Concat(printed) : null),
            StackTrace = result.Text("ErrorStackTrace"),
            Printed = [.. printed],
            IsCounted = result.Number("Outcome") != NoneOutcome && !SumsUpRows(result),
        };
    }

    /// <summary>Old versions of MSTest report a method as well as its rows.</summary>
    private static bool SumsUpRows(JsonElement result) =>
        result
            .Items("Properties")
            .Any(property => property.Field("Key").Text("Id") == "InnerResultsCount" && property.Number("Value") > 0);

    private static Trait ReadTrait(JsonElement trait) => new(trait.Text("Key") ?? "", trait.Text("Value") ?? "");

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

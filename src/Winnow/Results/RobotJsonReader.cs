using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>Robot Framework's output.json, with the ids of <see cref="RobotReader"/>.</summary>
internal static class RobotJsonReader
{
    /// <summary>Before version 7.2, Rebot writes the top suite alone.</summary>
    public static bool IsOne(JsonInput root)
    {
        bool isWhole = root["generator"] is not null && root["suite"] is { IsObject: true };
        bool isSuite = root["elapsed_time"] is not null && (root["suites"] ?? root["tests"]) is not null;
        return isWhole || isSuite;
    }

    public static void Read(JsonInput root, ReportBuilder report)
    {
        JsonInput top = root["suite"] ?? root;
        ReadSuite(top, parentPrefix: "", report);

        // Robot lists the errors that keywords logged among its own, such as failed imports.
        IEnumerable<JsonInput> errors = root.ItemsOf("errors").Where(IsErrorMessage);
        var logged = new Lazy<HashSet<string>>(() => [.. TimesOfErrorsIn(top)]);
        if (errors.Any(error => !logged.Value.Contains(error["timestamp"]?.Text ?? "")))
        {
            report.AddError(top["name"]?.Text);
        }
    }

    private static bool IsErrorMessage(JsonInput message) => message["level"] is { IsText: true, Text: "ERROR" };

    private static IEnumerable<string> TimesOfErrorsIn(JsonInput value)
    {
        if (!value.IsObject)
        {
            return value.IsList ? value.Items.SelectMany(TimesOfErrorsIn) : [];
        }

        if (IsErrorMessage(value) && value["timestamp"] is { IsText: true } time)
        {
            return [time.Text];
        }

        return value.Fields.Values.SelectMany(TimesOfErrorsIn);
    }

    private static void ReadSuite(JsonInput suite, string parentPrefix, ReportBuilder report)
    {
        string name = parentPrefix + suite.Required("name").Text;
        SuiteStart start = report.BeginSuite();
        foreach (JsonInput inner in suite.ItemsOf("suites"))
        {
            ReadSuite(inner, $"{name}.", report);
        }

        foreach (JsonInput test in suite.ItemsOf("tests"))
        {
            var id = new TestId($"{name}.{test.Required("name").Text}");
            double? seconds = report.Durations.Read(test["elapsed_time"]);
            DateTimeOffset? time = test["start_time"] is { IsText: true } began ? Timestamps.Parse(began.Text) : null;
            report.Add(new Attempt(id, OutcomeOf(test), seconds) { Time = time });
        }

        if (HasFailed(suite["setup"]) || HasFailed(suite["teardown"]))
        {
            RobotRules.FailSuite(report, start, name);
        }

        report.EndSuite(start, report.Durations.Read(suite["elapsed_time"]));
    }

    private static bool HasFailed(JsonInput? keyword) => keyword is not null && OutcomeOf(keyword) == Outcome.Failed;

    private static Outcome OutcomeOf(JsonInput item)
    {
        JsonInput status = item.Required("status");
        return RobotRules.OutcomeOf(status.Text) ?? throw status.UnknownOutcome(RobotRules.Statuses);
    }
}

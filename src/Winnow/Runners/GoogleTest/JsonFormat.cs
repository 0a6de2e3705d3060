using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.GoogleTest;

/// <summary>GoogleTest's JSON report.</summary>
internal sealed class JsonFormat : IReportFormat
{
    private const string Suites = "testsuites";
    private const string Tests = "testsuite";

    public string Name => "json";

    public IEnumerable<TestResult> Read(string file) =>
        Items(Load(file), Suites)
            .SelectMany(suite => Items(suite, Tests))
            .Where(test => !IsDisabled(test))
            .Select(test => new TestResult(IdOf(test), OutcomeOf(test), SecondsOf(test)));

    public void Write(string file, IEnumerable<IGrouping<string, TestResult>> suites)
    {
        JsonNode[] written = [.. suites.Select(Suite)];
        Save(new JsonObject { ["name"] = "AllTests", [Suites] = new JsonArray(written) }, file);
    }

    public void Merge(List<List<string>> programs, string destination)
    {
        List<List<JsonNode>> reports = programs.ConvertAll(files => files.ConvertAll(Load));
        JsonNode whole = reports[0][0].DeepClone();
        whole[Suites] = new JsonArray([.. reports.SelectMany(JoinSuites)]);
        whole["time"] = Time(reports.SelectMany(starts => starts).Sum(SecondsOf));
        Save(whole, destination);
    }

    private static IEnumerable<JsonNode> JoinSuites(List<JsonNode> reports)
    {
        foreach (IEnumerable<JsonNode> parts in reports.SelectMany(report => Items(report, Suites)).GroupBy(NameOf))
        {
            IEnumerable<JsonNode> tests = parts.SelectMany(part => Items(part, Tests));
            JsonNode suite = parts.First().DeepClone();
            suite[Tests] = new JsonArray([.. tests.GroupBy(NameOf).Select(runs => runs.Last().DeepClone())]);
            suite["time"] = Time(parts.Sum(SecondsOf));
            yield return suite;
        }
    }

    private static JsonNode Load(string file)
    {
        try
        {
            return JsonNode.Parse(File.ReadAllText(file))!;
        }
        catch (JsonException error)
        {
            throw new RunnerException($"GoogleTest's own report could not be read: {error.Message}");
        }
    }

    private static void Save(JsonNode report, string path)
    {
        foreach (JsonNode suite in Items(report, Suites))
        {
            Recount(suite, [.. Items(suite, Tests)]);
        }

        Recount(report, [.. Items(report, Suites).SelectMany(suite => Items(suite, Tests))]);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        OutputFile.WriteText(path, text => text.WriteLine(report.ToString()));
    }

    private static void Recount(JsonNode suite, List<JsonNode> tests)
    {
        suite["tests"] = tests.Count;
        suite["failures"] = tests.Count(test => OutcomeOf(test) == Outcome.Failed);
        suite["disabled"] = tests.Count(IsDisabled);
    }

    private static JsonObject Suite(IGrouping<string, TestResult> suite) =>
        new() { ["name"] = suite.Key, [Tests] = new JsonArray([.. suite.Select(result => Case(suite.Key, result))]) };

    private static JsonObject Case(string suite, TestResult result)
    {
        var test = new JsonObject
        {
            ["name"] = result.Test.Text[(suite.Length + 1)..],
            ["status"] = "RUN",
            ["result"] = result.Outcome == Outcome.Skipped ? "SKIPPED" : "COMPLETED",
            ["time"] = Time(result.Duration ?? 0),
            ["classname"] = suite,
        };
        if (result.Outcome == Outcome.Failed)
        {
            test["failures"] = new JsonArray(new JsonObject { ["failure"] = result.Output ?? "", ["type"] = "" });
        }

        return test;
    }

    private static IEnumerable<JsonNode> Items(JsonNode parent, string name) =>
        (parent[name] as JsonArray ?? []).OfType<JsonNode>();

    private static string? NameOf(JsonNode node) => (string?)node["name"];

    private static TestId IdOf(JsonNode test) => new($"{(string?)test["classname"]}.{NameOf(test)}");

    private static bool IsDisabled(JsonNode test) => (string?)test["status"] == "NOTRUN";

    private static Outcome OutcomeOf(JsonNode test)
    {
        if (test["failures"] is not null)
        {
            return Outcome.Failed;
        }

        return (string?)test["result"] == "SKIPPED" ? Outcome.Skipped : Outcome.Passed;
    }

    private static double SecondsOf(JsonNode node) =>
        Numbers.TryParse(((string?)node["time"] ?? "").TrimEnd('s'), out double seconds) ? seconds : 0;

    private static string Time(double seconds) => FormattableString.Invariant($"{seconds:0.###}s");
}

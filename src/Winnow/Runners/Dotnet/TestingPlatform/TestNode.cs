using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>What Microsoft.Testing.Platform says of a case when it is found, starts or ends.</summary>
internal sealed class TestNode(JsonElement json, TestModule module)
{
    private const double MillisecondsPerSecond = 1000;

    public bool IsGroup => json.Text("node-type") == "group";

    public string? State => json.Text("execution-state");

    /// <summary>Null where the framework is too old to say.</summary>
    public string? ClassName => json.Text("location.type");

    /// <summary>The name that VSTest and the module's reports use.</summary>
    public TestId Id => new(FullName());

    private string? DisplayName => json.Text("display-name");

    /// <summary>What selects a case in a request.</summary>
    public static JsonObject Selecting(TestCase test) =>
        new() { ["uid"] = test.Handle.Text("uid"), ["display-name"] = test.Handle.Text("display-name") };

    /// <summary>The case that a listing found.</summary>
    /// <param name="explicitXunitCases">See <see cref="XunitExplicitCases"/>.</param>
    public TestCase ToCase(HashSet<string?> explicitXunitCases)
    {
        bool isExplicit = explicitXunitCases.Contains(json.Text("uid")) || IsExplicitNUnitCase();
        return new TestCase(Id, DisplayName, json, isExplicit);
    }

    /// <summary>The result of a case that has ended.</summary>
    public CaseResult ToResult()
    {
        Outcome outcome = State switch
        {
            "passed" => Outcome.Passed,
            "skipped" => Outcome.Skipped,
            _ => Outcome.Failed,
        };
        double? seconds = json.Number("time.duration-ms") / MillisecondsPerSecond;
        return new CaseResult(Id, DisplayName, outcome, seconds)
        {
            Message = json.Text("error.message"),
            Details = [json.Text("error.stacktrace"), json.Text("standardOutput"), json.Text("standardError")],
        };
    }

    private bool IsExplicitNUnitCase() =>
        module.IsNUnit && json.Items("traits").Any(trait => trait.Text("Explicit") is not null);

    private string FullName()
    {
        string name = DisplayName ?? module.Name;
        if (ClassName is not { } className)
        {
            return name;
        }

        if (module.IsNUnit)
        {
            return NUnitReader.FullName(className, name);
        }

        // The method may come with a list of its parameters.
        string? method = json.Text("location.method")?.Split('(')[0];
        return $"{className}.{method ?? name}";
    }
}

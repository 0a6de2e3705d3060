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

    public string Uid => json.Text("uid") ?? "";

    private string? DisplayName => json.Text("display-name");

    /// <summary>The method may come with a list of its parameters.</summary>
    private string? Method => json.Text("location.method")?.Split('(')[0];

    /// <summary>What selects a case in a request.</summary>
    public static JsonObject Selecting(TestCase test) =>
        new() { ["uid"] = test.Handle.Text("uid"), ["display-name"] = test.Handle.Text("display-name") };

    public static bool HasParameters(TestCase test) => test.Handle.Text("location.method")?.Contains('(') ?? true;

    /// <summary>The case, under the name that VSTest and the module's reports use.</summary>
    public TestCase ToCase()
    {
        Trait[] traits = [.. json.Items("traits").SelectMany(ReadTraits)];
        return new TestCase(FullName(), DisplayName, json)
        {
            Fixture = ClassName ?? "",
            Method = Method,
            Traits = traits,
            Explicit = module.IsNUnit && traits.Any(trait => trait.Name == "Explicit"),
        };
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
        return new CaseResult(ToCase(), outcome, seconds)
        {
            Message = json.Text("error.message"),
            StackTrace = json.Text("error.stacktrace"),
            Printed = [json.Text("standardOutput"), json.Text("standardError")],
        };
    }

    private static IEnumerable<Trait> ReadTraits(JsonElement traits) =>
        traits.ValueKind == JsonValueKind.Object
            ? traits.EnumerateObject().Select(trait => new Trait(trait.Name, trait.Value.ToString()))
            : [];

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

        return $"{className}.{Method ?? name}";
    }
}

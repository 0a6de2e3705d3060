using System.Text.Json;
using System.Text.Json.Nodes;

namespace Winnow.Metamorphic.Programs;

/// <summary>
/// A program as the system under test. It is sent the requests <c>run</c>, <c>describe</c>, <c>transform</c> and
/// <c>check</c>. A JSON node can have only one parent, so those that go into a request are cloned.
/// </summary>
internal sealed class ChildSystem(string[] command, TimeSpan timeout, CancellationToken cancel) : IDisposable
{
    private readonly JsonLinesProcess _program = new(command, timeout, cancel);

    public Reply Run(JsonNode? input)
    {
        var request = new JsonObject { ["op"] = "run", ["input"] = input?.DeepClone() };
        return _program.Ask(request, "output", answer => new Reply(answer["output"], ListOf<float>(answer["context"])));
    }

    /// <summary>The relations that the program itself declares, applies and perhaps checks.</summary>
    public Relation<JsonNode?, Reply>[] Relations()
    {
        var request = new JsonObject { ["op"] = "describe" };
        return _program.Ask(request, "relations", ReadRelations);
    }

    public void Dispose() => _program.Dispose();

    private static JsonNode Required(JsonNode? node) => node ?? throw new JsonException("a value is missing");

    /// <summary>The values of a list, which may be left out.</summary>
    private static T[] ListOf<T>(JsonNode? list)
    {
        if (list is null)
        {
            return [];
        }

        return [.. list.AsArray().Select(item => Required(item).GetValue<T>())];
    }

    private static JsonObject RelationRequest(string operation, string relation, double? parameter) =>
        new()
        {
            ["op"] = operation,
            ["relation"] = relation,
            ["parameter"] = parameter,
        };

    private Relation<JsonNode?, Reply>[] ReadRelations(JsonObject answer)
    {
        JsonArray declarations = Required(answer["relations"]).AsArray();
        return [.. declarations.Select(declaration => ReadRelation(Required(declaration)))];
    }

    private Relation<JsonNode?, Reply> ReadRelation(JsonNode declaration)
    {
        string name = Required(declaration["name"]).GetValue<string>();
        bool checksItself = declaration["check"]?.GetValue<bool>() ?? false;
        double[] parameters = ListOf<double>(declaration["parameters"]);
        if (parameters.Length == 0)
        {
            return new(name, input => Transform(name, parameter: null, input)) { Holds = Holds };
        }

        return new(name, parameters, (input, parameter) => Transform(name, parameter, input)) { Holds = Holds };

        bool Holds(Trial<JsonNode?, Reply> trial)
        {
            double? parameter = parameters.Length > 0 ? trial.Parameter : null;
            return checksItself ? Check(name, parameter, trial) : Reply.IsUnchanged(trial);
        }
    }

    private JsonNode? Transform(string relation, double? parameter, JsonNode? input)
    {
        JsonObject request = RelationRequest("transform", relation, parameter);
        request["input"] = input?.DeepClone();
        return _program.Ask(request, "input", answer => answer["input"]);
    }

    private bool Check(string relation, double? parameter, Trial<JsonNode?, Reply> trial)
    {
        JsonObject request = RelationRequest("check", relation, parameter);
        request["source"] = trial.SourceOutput.Output?.DeepClone();
        request["followUp"] = trial.FollowUpOutput.Output?.DeepClone();
        return _program.Ask(request, "holds", answer => Required(answer["holds"]).GetValue<bool>());
    }
}

using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Metamorphic.Programs;

/// <summary>A program's output for one input, and the context that it offers.</summary>
internal sealed record Reply(JsonNode? Output, float[] Context)
{
    public override string ToString() => Wording.Quote(Output?.ToJsonString() ?? "null");
}

/// <summary>A long-lived program as the system under test. It gets a line of JSON and answers with one.</summary>
internal sealed class ChildSystem(string[] command, TimeSpan timeout, CancellationToken cancel) : IDisposable
{
    private readonly ChildProcess _child = ChildProcess.Start(
        new Launch(command, Environment.CurrentDirectory) { Piped = true }
    );

    public Reply Run(JsonNode? input) =>
        Ask(new() { ["op"] = "run", ["input"] = input?.DeepClone() }, "output", (output, reply) =>
            new Reply(output, [.. reply["context"]?.AsArray().Select(number => Need(number).GetValue<float>()) ?? []])
        );

    /// <summary>The relations that the program itself declares, applies and perhaps checks.</summary>
    public Relation<JsonNode?, Reply>[] Relations() =>
        Ask(new() { ["op"] = "describe" }, "relations", (list, _) => Need(list)
                .AsArray()
                .Select(Need)
                .Select(relation =>
                {
                    (string name, bool checks) = (
                        Need(relation["name"]).GetValue<string>(),
                        relation["check"]?.GetValue<bool>() ?? false
                    );
                    double[] parameters =
                    [
                        .. relation["parameters"]?.AsArray().Select(number => Need(number).GetValue<double>()) ?? [],
                    ];
                    JsonObject Request(string op, double parameter) =>
                        new()
                        {
                            ["op"] = op,
                            ["relation"] = name,
                            ["parameter"] = parameters.Length > 0 ? parameter : null,
                        };
                    JsonNode? Transform(JsonNode? input, double parameter) =>
                        Ask(With(Request("transform", parameter), "input", input), "input", (changed, _) => changed);
                    bool Holds(Trial<JsonNode?, Reply> trial) =>
                        checks
                            ? Ask(
                                With(
                                    With(Request("check", trial.Parameter), "source", trial.SourceOutput.Output),
                                    "followUp",
                                    trial.FollowUpOutput.Output
                                ),
                                "holds",
                                (holds, _) => Need(holds).GetValue<bool>()
                            )
                            : JsonNode.DeepEquals(trial.SourceOutput.Output, trial.FollowUpOutput.Output);
                    return parameters.Length > 0
                        ? new Relation<JsonNode?, Reply>(name, parameters, Transform) { Holds = Holds }
                        : new(name, input => Transform(input, 0)) { Holds = Holds };
                })
                .ToArray());

    public void Dispose()
    {
        try
        {
            _child.Input.Close();
            _child.Exited.Wait(TimeSpan.FromSeconds(1), CancellationToken.None);
        }
        catch (IOException)
        {
            // It has gone already.
        }

        _child.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private static JsonNode Need(JsonNode? node) => node ?? throw new JsonException("a value is missing");

    private static JsonObject With(JsonObject request, string name, JsonNode? value)
    {
        request[name] = value?.DeepClone();
        return request;
    }

    private T Ask<T>(JsonObject request, string field, Func<JsonNode?, JsonObject, T> read)
    {
        string asked = request.ToJsonString();
        RunnerException Problem(string what) =>
            new($"{Wording.Quote(command[0])} {what} when sent {Wording.Quote(asked)}", _child.Output.ToString());
        string? line = null;
        try
        {
            line = Exchange(asked).WaitAsync(timeout, cancel).GetAwaiter().GetResult()
                ?? throw Problem(
                    $"ended with exit code {_child.WaitAsync(cancel).WaitAsync(timeout, cancel).GetAwaiter().GetResult()}"
                );
            JsonObject reply = Need(JsonNode.Parse(line)).AsObject();
            return reply.TryGetPropertyValue(field, out JsonNode? value)
                ? read(value, reply)
                : throw new JsonException();
        }
        catch (TimeoutException)
        {
            _child.StopAsync().GetAwaiter().GetResult();
            throw Problem(
                $"gave no answer in {Durations.Format(timeout)} (it must flush each line; see also --timeout)"
            );
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw Problem($"answered {Wording.Quote(line)}, not an object with a valid '{field}',");
        }
    }

    private async Task<string?> Exchange(string request)
    {
        try
        {
            await _child.Input.WriteAsync($"{request}\n");
            await _child.Input.FlushAsync(CancellationToken.None);
            return await _child.Replies.ReadLineAsync(CancellationToken.None);
        }
        catch (IOException)
        {
            return null;
        }
    }
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>A Microsoft.Testing.Platform test program in server mode, driven over JSON-RPC. It lists, runs one batch, or does both.</summary>
internal sealed class PlatformSession(HostConnection host, TestModule module) : IAsyncDisposable
{
    private readonly OutputTail _errors = new();
    private int _lastRequest;

    public static Task<PlatformSession> StartAsync(
        TestModule module,
        Agent agent,
        Scratch scratch,
        CancellationToken cancel
    ) => StartAsync(module, agent, new RunSettings(module), scratch, cancel);

    /// <summary>Whether a session that was started for listing can run this, which it cannot if the settings differ.</summary>
    public static bool CanReuse(ModuleRun run) => !run.Batch.HoldsResources && (run.Whole || !run.Module.IsNUnit);

    public static Task<PlatformSession> StartAsync(ModuleRun run, Scratch scratch)
    {
        var settings = new RunSettings(run.Module);
        if (run.Batch.HoldsResources)
        {
            settings["RunConfiguration", "DisableParallelization"] = "true";
        }

        if (!run.Whole && run.Module.IsNUnit)
        {
            settings["RunConfiguration", "TestCaseFilter"] = null;
            settings["NUnit", "Where"] = NUnitSelection(run.Cases);
        }

        return StartAsync(run.Module, run.Batch.Agent, settings, scratch, run.Batch.Kill);
    }

    /// <summary>The module's cases. Null where its framework is too old to say which class a case belongs to.</summary>
    public async Task<List<TestCase>?> DiscoverAsync(CancellationToken cancel)
    {
        var nodes = new List<JsonElement>();
        await RequestAsync("testing/discoverTests", null, nodes.Add, CancellationToken.None, cancel);
        HashSet<string?> onRequest = await ExplicitXunitCasesAsync(cancel);
        bool Explicit(JsonElement node) =>
            onRequest.Contains(node.Text("uid"))
            || (module.IsNUnit && node.Items("traits").Any(trait => trait.Text("Explicit") is not null));
        return _errors.ToString() is { Length: > 0 } errors
                ? throw new RunnerException($"the tests in {module.Name} could not be listed", errors)
            : nodes.Exists(node => node.Text("location.type") is null) ? null
            : [.. nodes.Select(node => new TestCase(Id(node), node.Text("display-name"), node, Explicit(node)))];
    }

    public async Task RunAsync(ModuleRun run)
    {
        JsonArray? selection =
            run.Whole || module.IsNUnit
                ? null
                :
                [
                    .. run.Cases.Select(test => new JsonObject
                    {
                        ["uid"] = test.Handle.Text("uid"),
                        ["display-name"] = test.Handle.Text("display-name"),
                    }),
                ];
        await RequestAsync("testing/runTests", selection, node => Report(run, node), run.Batch.Stop, run.Batch.Kill);
        if (!run.Batch.Stop.IsCancellationRequested)
        {
            await ExitAsync(run.Failed, run.Batch.Kill);
        }
    }

    public ValueTask DisposeAsync() => host.DisposeAsync();

    /// <summary>
    /// NUnit turns a list of cases into a filter that its parser fails on, or that ignores case. A pattern in which
    /// every other character is written as a code is exact for any name.
    /// </summary>
    private static string NUnitSelection(List<TestCase> cases) =>
        $"test =~ '^({string.Join('|', cases.Select(test => string.Concat(test.Id.Select(c => char.IsAsciiLetterOrDigit(c) ? $"{c}" : $@"\\u{(int)c:x4}"))))})$'";

    private static async Task<PlatformSession> StartAsync(
        TestModule module,
        Agent agent,
        RunSettings settings,
        Scratch scratch,
        CancellationToken cancel
    )
    {
        List<string> command = [.. module.Command];
        if (
            module.IsNUnit
            || (
                module.IsMSTest
                && (module.RunSettings ?? module.Filter ?? settings["RunConfiguration", "DisableParallelization"])
                    is not null
            )
        )
        {
            command.AddRange("--settings", scratch.NewPath(".runsettings"));
            await File.WriteAllTextAsync(command[^1], settings.ToString(), cancel);
        }

        HostConnection host = await HostConnection.OpenAsync(
            module.Name,
            port => new Launch(
                [.. command, "--server", "--client-host", "127.0.0.1", "--client-port", $"{port}"],
                module.Folder
            )
            {
                Environment = Launch.Variables(agent),
            },
            cancel
        );
        return new PlatformSession(host, module);
    }

    /// <summary>
    /// xUnit does not mark its explicit tests here, and runs them if they are selected. Its own listing does mark them,
    /// and is asked for where the assembly mentions the word.
    /// </summary>
    private async Task<HashSet<string?>> ExplicitXunitCasesAsync(CancellationToken cancel)
    {
        if (
            !module.IsXunit3
            || (await File.ReadAllBytesAsync(module.Assembly, cancel)).AsSpan().IndexOf("Explicit"u8) < 0
        )
        {
            return [];
        }

        string lines = await ChildProcess.ReadAsync(
            new Launch([.. module.Command, "-automated", "-preEnumerateTheories", "-list", "discovery"], module.Folder),
            $"listing {module.Name}",
            cancel
        );
        return
        [
            .. lines
                .Split('\n')
                .Where(line => line.Contains("\"Explicit\":true", StringComparison.Ordinal))
                .Select(line => JsonElement.Parse(line).Text("TestCaseUniqueID")),
        ];
    }

    /// <summary>The name that VSTest and the module's reports use.</summary>
    private string Id(JsonElement node) =>
        (node.Text("location.type"), node.Text("display-name") ?? module.Name) switch
        {
            (null, string name) => name,
            (string type, string name) when module.IsNUnit => NUnitReader.FullName(type, name),
            (string type, string name) => $"{type}.{node.Text("location.method")?.Split('(')[0] ?? name}",
        };

    private void Report(ModuleRun run, JsonElement node)
    {
        string? state = node.Text("execution-state");
        if (state == "in-progress")
        {
            run.Batch.Started(Id(node));
        }
        else if (
            state is not (null or "discovered")
            && !(run.Batch.Stop.IsCancellationRequested && state is "cancelled" or "canceled")
        )
        {
            run.Report(
                Id(node),
                node.Text("display-name"),
                state switch
                {
                    "passed" => Outcome.Passed,
                    "skipped" => Outcome.Skipped,
                    _ => Outcome.Failed,
                },
                node.Number("time.duration-ms") / 1000,
                node.Text("error.message"),
                [node.Text("error.stacktrace"), node.Text("standardOutput"), node.Text("standardError")]
            );
        }
    }

    private async Task RequestAsync(
        string method,
        JsonArray? tests,
        Action<JsonElement> update,
        CancellationToken stop,
        CancellationToken cancel
    )
    {
        if (_lastRequest == 0)
        {
            Send(
                "initialize",
                ++_lastRequest,
                new JsonObject
                {
                    ["processId"] = Environment.ProcessId,
                    ["clientInfo"] = new JsonObject { ["name"] = "winnow", ["version"] = "1.0.0" },
                    ["capabilities"] = new JsonObject { ["testing"] = new JsonObject { ["debuggerProvider"] = false } },
                }
            );
            await AwaitReplyAsync(update, stop, cancel);
        }

        var parameters = new JsonObject { ["runId"] = Guid.NewGuid().ToString() };
        if (tests is not null)
        {
            parameters["tests"] = tests;
        }

        Send(method, ++_lastRequest, parameters);
        await using CancellationTokenRegistration stopping = stop.Register(() =>
            Send("$/cancelRequest", null, new JsonObject { ["id"] = _lastRequest })
        );
        await AwaitReplyAsync(update, stop, cancel);
    }

    private async Task AwaitReplyAsync(Action<JsonElement> update, CancellationToken stop, CancellationToken cancel)
    {
        while (true)
        {
            JsonElement message = await ReceiveAsync(cancel);
            JsonElement parameters = message.Field("params");
            switch (message.Text("method"))
            {
                case "testing/testUpdates/tests":
                    foreach (
                        JsonElement node in parameters
                            .Items("changes")
                            .Select(change => change.Field("node"))
                            .Where(node => node.Text("node-type") != "group")
                    )
                    {
                        update(node);
                    }

                    break;
                case "client/log"
                    when parameters.Text("level") is "Error" or "Critical"
                        && parameters.Text("message")?.StartsWith("Setup failed for", StringComparison.Ordinal)
                            == false:
                    _errors.Append(parameters.Text("message") + "\n");
                    break;
                case null when message.Number("id") == _lastRequest:
                    if (message.Field("error").Text("message") is { } error && !stop.IsCancellationRequested)
                    {
                        throw new RunnerException(
                            $"{module.Name} reported an error outside any test",
                            OutputTail.Of(error, _errors.ToString())
                        );
                    }

                    return;
            }
        }
    }

    private async Task ExitAsync(bool testFailed, CancellationToken cancel)
    {
        Send("exit", null, []);
        int code = await host.Process.WaitAsync(cancel);
        if ((!testFailed && code != 0) || _errors.ToString().Length > 0)
        {
            string what =
                !testFailed && code != 0
                    ? $"exited with code {code} though no test failed"
                    : "reported an error outside any test";
            throw new RunnerException(
                $"{module.Name} {what}",
                OutputTail.Of(_errors.ToString(), host.Process.Output.ToString())
            );
        }
    }

    private void Send(string method, int? id, JsonObject parameters)
    {
        var message = new JsonObject
        {
            ["jsonrpc"] = "2.0",
            ["method"] = method,
            ["params"] = parameters,
        };
        if (id is not null)
        {
            message["id"] = id;
        }

        byte[] body = Encoding.UTF8.GetBytes(message.ToJsonString());
        host.Send(
            Encoding.ASCII.GetBytes(
                $"Content-Length: {body.Length}\r\nContent-Type: application/testingplatform\r\n\r\n"
            ),
            body
        );
    }

    private async ValueTask<JsonElement> ReceiveAsync(CancellationToken cancel)
    {
        const string LengthHeader = "Content-Length:";
        var line = new StringBuilder();
        int length = 0;
        while (true)
        {
            char next = (char)(await host.ReadAsync(1, cancel))[0];
            if (next != '\n')
            {
                line.Append(next);
                continue;
            }

            string header = line.ToString().Trim();
            if (header.Length == 0 && length > 0)
            {
                return JsonElement.Parse(await host.ReadAsync(length, cancel));
            }

            length = header.StartsWith(LengthHeader, StringComparison.OrdinalIgnoreCase)
                ? int.Parse(header.AsSpan(LengthHeader.Length), CultureInfo.InvariantCulture)
                : length;
            line.Clear();
        }
    }
}

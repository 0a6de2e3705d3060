using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// A Microsoft.Testing.Platform test program in server mode, driven over JSON-RPC. It lists, runs one batch, or does
/// both.
/// </summary>
internal sealed class PlatformSession : IAsyncDisposable
{
    private readonly HostConnection _host;
    private readonly JsonRpcConnection _rpc;
    private readonly TestModule _module;

    /// <summary>What the program has logged as errors.</summary>
    private readonly OutputTail _errors = new();

    private bool _initialized;

    private PlatformSession(HostConnection host, TestModule module)
    {
        _host = host;
        _rpc = new JsonRpcConnection(host);
        _module = module;
    }

    public static async Task<PlatformSession> StartAsync(
        TestModule module,
        Agent agent,
        RunSettings settings,
        Scratch scratch,
        CancellationToken cancel
    )
    {
        List<string> command = [.. module.Command];
        if (NeedsSettingsFile(module, settings))
        {
            string settingsFile = scratch.NewPath(".runsettings");
            await File.WriteAllTextAsync(settingsFile, settings.ToString(), cancel);
            command.AddRange("--settings", settingsFile);
        }

        HostConnection host = await HostConnection.OpenAsync(module.Name, LaunchFor, cancel);
        return new PlatformSession(host, module);

        Launch LaunchFor(int port)
        {
            string[] server = [.. command, "--server", "--client-host", "127.0.0.1", "--client-port", $"{port}"];
            return new Launch(server, module.Folder) { Environment = Launch.Variables(agent) };
        }
    }

    /// <summary>
    /// The module's cases. Null where its framework is too old to say which class a case belongs to.
    /// </summary>
    public async Task<List<TestCase>?> DiscoverAsync(CancellationToken cancel)
    {
        var nodes = new List<TestNode>();
        await RequestAsync("testing/discoverTests", tests: null, nodes.Add, stop: CancellationToken.None, cancel);
        HashSet<string?> explicitXunitCases = await XunitExplicitCases.ListAsync(_module, cancel);
        string errors = _errors.ToString();
        if (errors.Length > 0)
        {
            throw new RunnerException($"the tests in {_module.Name} could not be listed", errors);
        }

        if (nodes.Exists(node => node.ClassName is null))
        {
            return null;
        }

        return nodes.ConvertAll(node => node.ToCase(explicitXunitCases));
    }

    public async Task RunAsync(ModuleRun run)
    {
        // NUnit has had its selection in the settings.
        JsonArray? tests = null;
        if (!run.Whole && !_module.IsNUnit)
        {
            tests = [.. run.Cases.Select(TestNode.Selecting)];
        }

        await RequestAsync("testing/runTests", tests, node => Report(run, node), run.Batch.Stop, run.Batch.Kill);
        if (!run.Batch.Stop.IsCancellationRequested)
        {
            await ExitAsync(run.Failed, run.Batch.Kill);
        }
    }

    public ValueTask DisposeAsync() => _host.DisposeAsync();

    /// <summary>NUnit always has settings from winnow, MSTest only where there is something to say.</summary>
    private static bool NeedsSettingsFile(TestModule module, RunSettings settings)
    {
        bool hasOwn = module.RunSettings is not null || module.Filter is not null;
        return module.IsNUnit || (module.IsMSTest && (hasOwn || settings.SetsParallelization));
    }

    private static void Report(ModuleRun run, TestNode node)
    {
        switch (node.State)
        {
            case null or "discovered":
                break;
            case "cancelled" or "canceled" when run.Batch.Stop.IsCancellationRequested:
                break;
            case "in-progress":
                run.Batch.Started(node.Id);
                break;
            default:
                run.Report(node.ToResult());
                break;
        }
    }

    private static JsonObject ClientDescription() =>
        new()
        {
            ["processId"] = Environment.ProcessId,
            ["clientInfo"] = new JsonObject { ["name"] = "winnow", ["version"] = "1.0.0" },
            ["capabilities"] = new JsonObject { ["testing"] = new JsonObject { ["debuggerProvider"] = false } },
        };

    /// <summary>Has the program list or run tests, and waits until it has.</summary>
    /// <param name="method">What it is to do.</param>
    /// <param name="tests">The cases, or null for all.</param>
    /// <param name="update">Hears of each case that is found, starts or ends.</param>
    /// <param name="stop">Asks the program to stop, and goes on waiting.</param>
    /// <param name="cancel">Ends the wait.</param>
    private async Task RequestAsync(
        string method,
        JsonArray? tests,
        Action<TestNode> update,
        CancellationToken stop,
        CancellationToken cancel
    )
    {
        if (!_initialized)
        {
            _initialized = true;
            int greeting = _rpc.Request("initialize", ClientDescription());
            await AwaitReplyAsync(greeting, update, stop, cancel);
        }

        var parameters = new JsonObject { ["runId"] = Guid.NewGuid().ToString() };
        if (tests is not null)
        {
            parameters["tests"] = tests;
        }

        int request = _rpc.Request(method, parameters);
        await using CancellationTokenRegistration stopping = stop.Register(() => SendCancel(request));
        await AwaitReplyAsync(request, update, stop, cancel);
    }

    private void SendCancel(int request) => _rpc.Notify("$/cancelRequest", new JsonObject { ["id"] = request });

    private async Task AwaitReplyAsync(
        int request,
        Action<TestNode> update,
        CancellationToken stop,
        CancellationToken cancel
    )
    {
        while (true)
        {
            JsonElement message = await _rpc.ReceiveAsync(cancel);
            switch (message.Text("method"))
            {
                case "testing/testUpdates/tests":
                    TakeUpdates(message.Field("params"), update);
                    break;
                case "client/log":
                    TakeLog(message.Field("params"));
                    break;
                case null when message.Number("id") == request:
                    if (message.Field("error").Text("message") is { } error && !stop.IsCancellationRequested)
                    {
                        throw ErrorOutsideTests(OutputTail.Of(error, _errors.ToString()));
                    }

                    return;
            }
        }
    }

    private void TakeUpdates(JsonElement parameters, Action<TestNode> update)
    {
        foreach (JsonElement change in parameters.Items("changes"))
        {
            var node = new TestNode(change.Field("node"), _module);
            if (!node.IsGroup)
            {
                update(node);
            }
        }
    }

    private void TakeLog(JsonElement parameters)
    {
        bool isError = parameters.Text("level") is "Error" or "Critical";
        if (isError && parameters.Text("message") is { } message && !HostLog.IsFailedNUnitSetUp(message))
        {
            _errors.Append(message + "\n");
        }
    }

    /// <summary>Lets the program end, and checks that nothing but a test went wrong.</summary>
    private async Task ExitAsync(bool testFailed, CancellationToken cancel)
    {
        _rpc.Notify("exit", []);
        int code = await _host.Process.WaitAsync(cancel);
        string errors = _errors.ToString();
        string output = OutputTail.Of(errors, _host.Process.Output.ToString());
        if (code != 0 && !testFailed)
        {
            throw new RunnerException($"{_module.Name} exited with code {code} though no test failed", output);
        }

        if (errors.Length > 0)
        {
            throw ErrorOutsideTests(output);
        }
    }

    private RunnerException ErrorOutsideTests(string output) =>
        new($"{_module.Name} reported an error outside any test", output);
}

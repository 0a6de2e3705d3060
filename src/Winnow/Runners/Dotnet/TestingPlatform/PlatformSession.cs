using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Running;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// A Microsoft.Testing.Platform test program in server mode, driven over JSON-RPC. It lists, runs one batch, or does
/// both.
/// </summary>
internal sealed class PlatformSession : IAsyncDisposable
{
    private readonly HostConnection _host;
    private readonly TestModule _module;

    /// <summary>What the program has logged as errors.</summary>
    private readonly OutputTail _errors = new();

    /// <summary>The cases that are running, by their unique ids.</summary>
    private readonly Dictionary<string, TestCase> _running = [];

    /// <summary>Where an extension such as coverage has the program start itself again, the second process.</summary>
    private HostConnection? _child;

    private JsonRpcConnection _rpc;
    private bool _initialized;

    private PlatformSession(HostConnection host, TestModule module)
    {
        _host = host;
        _rpc = new JsonRpcConnection(host);
        _module = module;
    }

    /// <summary>The addresses of the reports that the program has written.</summary>
    public List<string> Attachments { get; } = [];

    public static async Task<PlatformSession> StartAsync(
        TestModule module,
        Agent agent,
        IEnumerable<string> arguments,
        CancellationToken cancel
    )
    {
        HostConnection host = await HostConnection.OpenAsync(module.Title, LaunchFor, cancel);
        return new PlatformSession(host, module);

        Launch LaunchFor(int port)
        {
            string[] server = ["--server", "--client-host", "127.0.0.1", "--client-port", $"{port}"];
            return new Launch([.. module.Command, .. arguments, .. server], module.Platform!.Folder)
            {
                Environment = module.VariablesOn(agent),
            };
        }
    }

    /// <summary>
    /// The module's cases. Null where its framework is too old to say which class a case belongs to.
    /// </summary>
    public async Task<List<TestCase>?> DiscoverAsync(CancellationToken cancel)
    {
        var nodes = new List<TestNode>();
        await RequestAsync("testing/discoverTests", parameters: [], nodes.Add, cancel);
        HashSet<string?> explicitXunitCases = await XunitExplicitCases.ListAsync(_module, cancel);
        string errors = _errors.ToString();
        if (errors.Length > 0)
        {
            throw new RunnerException($"the tests in {_module.Title} could not be listed", errors);
        }

        if (nodes.Exists(node => node.ClassName is null))
        {
            return null;
        }

        return nodes.ConvertAll(node =>
            explicitXunitCases.Contains(node.Uid) ? node.ToCase() with { Explicit = true } : node.ToCase()
        );
    }

    /// <param name="run">What to run.</param>
    /// <param name="namesCases">False where the run is whole, or arguments have selected its cases.</param>
    public async Task RunAsync(ModuleRun run, bool namesCases)
    {
        var parameters = new JsonObject();
        if (namesCases)
        {
            parameters["tests"] = new JsonArray([.. run.Cases.Select(TestNode.Selecting)]);
        }
        else if (_module.Platform!.TreeFilter is { } filter)
        {
            parameters["filter"] = filter;
        }

        await RequestAsync("testing/runTests", parameters, node => Report(run, node), run.Batch.Kill);
        run.End();
        await ExitAsync(run.Failed, run.Batch.Kill);
        CheckCount(run);
    }

    public async ValueTask DisposeAsync()
    {
        await _host.DisposeAsync();
        await (_child?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    /// <summary>A program in server mode ignores this option.</summary>
    private static void CheckCount(ModuleRun run)
    {
        int least = run.Module.Platform!.LeastCases;
        if (run.Whole && run.Rows < least)
        {
            throw new RunnerException(
                $"{run.Module.Title} ran {run.Rows} tests, but --minimum-expected-tests is {least}"
            );
        }

        if (least > 0 && !run.Whole)
        {
            run.Batch.Notice($"--minimum-expected-tests is checked only when {run.Module.Title} runs whole");
        }
    }

    private static JsonObject ClientDescription() =>
        new()
        {
            ["processId"] = Environment.ProcessId,
            ["clientInfo"] = new JsonObject { ["name"] = "winnow", ["version"] = "1.0.0" },
            ["capabilities"] = new JsonObject { ["testing"] = new JsonObject { ["debuggerProvider"] = false } },
        };

    private void Report(ModuleRun run, TestNode node)
    {
        switch (node.State)
        {
            case null or "discovered":
                return;
            case "in-progress":
                _running[node.Uid] = node.ToCase();
                break;
            default:
                _running.Remove(node.Uid);
                run.Report(node.ToResult());
                break;
        }

        run.Running(_running.Values);
    }

    private async Task InitializeAsync(CancellationToken cancel)
    {
        int greeting = _rpc.Request("initialize", ClientDescription());
        JsonElement reply = await AwaitReplyAsync(greeting, _ => { }, cancel);
        if (_child is null && reply.Field("capabilities").Field("testing").Is("multipleConnectionProvider"))
        {
            _child = await _host.AcceptChildAsync(cancel);
            _rpc = new JsonRpcConnection(_child);
            await InitializeAsync(cancel);
        }
    }

    /// <summary>Has the program list or run tests, and waits until it has.</summary>
    /// <param name="method">What it is to do.</param>
    /// <param name="parameters">What narrows the cases.</param>
    /// <param name="update">Hears of each case that is found, starts or ends.</param>
    /// <param name="cancel">Ends the wait.</param>
    private async Task RequestAsync(
        string method,
        JsonObject parameters,
        Action<TestNode> update,
        CancellationToken cancel
    )
    {
        if (!_initialized)
        {
            _initialized = true;
            await InitializeAsync(cancel);
        }

        parameters["runId"] = Guid.NewGuid().ToString();
        int request = _rpc.Request(method, parameters);
        TakeAttachments(await AwaitReplyAsync(request, update, cancel));
    }

    private void TakeAttachments(JsonElement message) =>
        Attachments.AddRange(message.Items("attachments").Select(file => file.Text("uri")).OfType<string>());

    /// <summary>The first of two processes names its reports as it ends.</summary>
    private async Task TakeLastAttachmentsAsync(CancellationToken cancel)
    {
        var first = new JsonRpcConnection(_host);
        while (_child is not null && _host.HasMessage)
        {
            TakeAttachments((await first.ReceiveAsync(cancel)).Field("params"));
        }
    }

    private async Task<JsonElement> AwaitReplyAsync(int request, Action<TestNode> update, CancellationToken cancel)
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
                    if (message.Field("error").Text("message") is { } error)
                    {
                        throw ErrorOutsideTests(OutputTail.Of(error, _errors.ToString()));
                    }

                    return message.Field("result");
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
        await TakeLastAttachmentsAsync(cancel);
        string errors = _errors.ToString();
        string output = OutputTail.Of(errors, _host.Process.Output.ToString());
        if (code != 0 && !testFailed)
        {
            throw new RunnerException($"{_module.Title} exited with code {code} though no test failed", output);
        }

        if (errors.Length > 0)
        {
            throw ErrorOutsideTests(output);
        }
    }

    private RunnerException ErrorOutsideTests(string output) =>
        new($"{_module.Title} reported an error outside any test", output);
}

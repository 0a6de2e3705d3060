using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// A vstest.console process, driven through the protocol that IDEs use. Cases are chosen by the handles it gave out,
/// with no filter expression to escape, and results arrive as they happen. It serves one request at a time.
/// </summary>
internal sealed class VsTestSession(HostConnection host) : IAsyncDisposable
{
    private const int NewestProtocol = 7;
    private const int ErrorLevel = 2;

    private int _protocol = NewestProtocol;

    public static async Task<VsTestSession> StartAsync(string folder, CancellationToken cancel)
    {
        var session = new VsTestSession(
            await HostConnection.OpenAsync(
                "vstest",
                port => new Launch(
                    ["dotnet", "vstest", $"--port:{port}", $"--parentprocessid:{Environment.ProcessId}"],
                    folder
                ),
                cancel
            )
        );
        try
        {
            await session.ReceiveAsync(cancel);
            session.Send("ProtocolVersion", NewestProtocol);
            session._protocol = (int?)(await session.ReceiveAsync(cancel)).Number("Payload")
                ?? throw new RunnerException("vstest speaks an unknown protocol");
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    public async Task<List<TestCase>> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        RunSettings settings = Settings(module, agent);
        settings["RunConfiguration", "BatchSize"] = "1000";
        Send("TestDiscovery.Start", Request(settings, "Sources", [module.Assembly]));
        var cases = new List<TestCase>();
        var log = new Log();
        while (true)
        {
            JsonElement message = await ReceiveAsync(cancel);
            JsonElement payload = message.Field("Payload");
            switch (message.Text("MessageType"))
            {
                case "TestDiscovery.TestFound":
                    cases.AddRange(message.Items("Payload").Select(Case));
                    break;
                case "TestSession.Message":
                    log.Add(payload);
                    break;
                case "TestDiscovery.Completed":
                    cases.AddRange(payload.Items("LastDiscoveredTests").Select(Case));
                    return
                        payload.Is("IsAborted")
                        || log.HasError
                        || cases.Count == 0 && log.Text.ToString().Contains("Exception", StringComparison.Ordinal)
                        ? throw new RunnerException(
                            $"the tests in {module.Name} could not be listed",
                            log.Text.ToString()
                        )
                        : cases;
            }
        }
    }

    public async Task RunAsync(ModuleRun run)
    {
        RunSettings settings = Settings(run.Module, run.Batch.Agent);

        // The host holds events back until it has this many, or for 1.5 s, which would hide the test that hangs.
        settings["RunConfiguration", "BatchSize"] = run.Batch.Watched ? "1" : "200";
        if (run.Batch.HoldsResources)
        {
            settings["RunConfiguration", "DisableParallelization"] = "true";
        }

        if (run.Whole)
        {
            Send("TestExecution.RunAllWithDefaultHost", Request(settings, "Sources", [run.Module.Assembly]));
        }
        else
        {
            settings["RunConfiguration", "TestCaseFilter"] = null;
            Send(
                "TestExecution.RunSelectedWithDefaultHost",
                Request(settings, "TestCases", [.. run.Cases.Select(test => JsonObject.Create(test.Handle))])
            );
        }

        await using CancellationTokenRegistration stop = run.Batch.Stop.Register(() =>
            Send("TestExecution.Cancel", null)
        );
        var log = new Log();
        while (true)
        {
            JsonElement message = await ReceiveAsync(run.Batch.Kill);
            JsonElement payload = message.Field("Payload");
            switch (message.Text("MessageType"))
            {
                case "TestExecution.StatsChange":
                    Report(run, payload);
                    break;
                case "TestSession.Message":
                    log.Add(payload);
                    break;
                case "TestExecution.Completed":
                    Report(run, payload.Field("LastRunTests"));
                    JsonElement end = payload.Field("TestRunCompleteArgs");
                    bool erred = end.Field("Error").ValueKind == JsonValueKind.Object || log.HasError;
                    if (end.Is("IsAborted") || (erred && !end.Is("IsCanceled")))
                    {
                        throw new RunnerException(
                            $"the test host for {run.Module.Name} {(end.Is("IsAborted") ? "crashed" : "reported an error outside any test")}",
                            log.Text.ToString()
                        );
                    }

                    return;
            }
        }
    }

    public ValueTask DisposeAsync() => host.DisposeAsync();

    private static RunSettings Settings(TestModule module, Agent agent)
    {
        var settings = new RunSettings(module);
        settings["RunConfiguration", "TargetFrameworkVersion"] ??= module.Framework;
        settings["RunConfiguration", "CollectSourceInformation"] ??= "false";

        // In design mode NUnit takes a selection as a request for its [Explicit] tests.
        settings["RunConfiguration", "DesignMode"] ??= "false";
        foreach ((string name, string value) in Launch.Variables(agent))
        {
            settings["RunConfiguration", "EnvironmentVariables", name] = value;
        }

        return settings;
    }

    private static JsonObject Request(RunSettings settings, string kind, JsonArray items) =>
        new()
        {
            [kind] = items,
            ["RunSettings"] = settings.ToString(),
            ["TestPlatformOptions"] = new JsonObject
            {
                ["TestCaseFilter"] = settings["RunConfiguration", "TestCaseFilter"],
            },
        };

    private static TestCase Case(JsonElement test) =>
        new(
            test.Text("FullyQualifiedName")!,
            test.Text("DisplayName"),
            test,
            test.Items("Properties")
                .Any(property =>
                    property.Field("Key").Text("Id") is "NUnit.Explicit" or "XunitTestCaseExplicit"
                    && property.Is("Value")
                )
        );

    private static void Report(ModuleRun run, JsonElement change)
    {
        foreach (JsonElement result in change.Items("NewTestResults"))
        {
            // 0 is None, which NUnit uses for inconclusive tests. 4 is NotFound, which leaves the test unreported.
            if (
                result.Number("Outcome") switch
                {
                    1 => Outcome.Passed,
                    2 => Outcome.Failed,
                    0 or 3 => Outcome.Skipped,
                    _ => (Outcome?)null,
                } is
                { } outcome
            )
            {
                run.Report(
                    result.Field("TestCase").Text("FullyQualifiedName")!,
                    result.Text("DisplayName"),
                    outcome,
                    TimeSpan.TryParse(result.Text("Duration"), CultureInfo.InvariantCulture, out TimeSpan duration)
                        ? duration.TotalSeconds
                        : null,
                    result.Text("ErrorMessage"),
                    [result.Text("ErrorStackTrace"), .. result.Items("Messages").Select(text => text.Text("Text"))]
                );
            }
        }

        run.Batch.Running(change.Items("ActiveTests").Select(test => new TestId(test.Text("FullyQualifiedName")!)));
    }

    // A message is JSON behind its length, which is written seven bits to a byte.
    private void Send(string type, JsonNode? payload)
    {
        var message = new JsonObject { ["MessageType"] = type, ["Payload"] = payload };
        if (type != "ProtocolVersion")
        {
            message.Insert(0, "Version", _protocol);
        }

        using var framed = new MemoryStream();
        using var writer = new BinaryWriter(framed);
        writer.Write(message.ToJsonString());
        host.Send([], framed.ToArray());
    }

    private async ValueTask<JsonElement> ReceiveAsync(CancellationToken cancel)
    {
        int length = 0;
        for (int shift = 0, next = 0x80; next >= 0x80; shift += 7)
        {
            next = (await host.ReadAsync(1, cancel))[0];
            length |= (next & 0x7F) << shift;
        }

        return JsonElement.Parse(await host.ReadAsync(length, cancel));
    }

    private sealed class Log
    {
        public OutputTail Text { get; } = new();

        public bool HasError { get; private set; }

        public void Add(JsonElement message)
        {
            // xUnit and NUnit also log as errors what they report as failed tests. An error's cause follows it.
            string text = message.Text("Message") ?? "";
            HasError |=
                message.Number("MessageLevel") >= ErrorLevel
                && !text.EndsWith("[FAIL]", StringComparison.Ordinal)
                && !text.StartsWith("Setup failed for", StringComparison.Ordinal);
            Text.Append(HasError || message.Number("MessageLevel") > 0 ? text + "\n" : "");
        }
    }
}

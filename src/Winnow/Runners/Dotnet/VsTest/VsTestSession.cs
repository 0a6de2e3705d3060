using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Runners.Dotnet.Reports;
using Winnow.Runners.Dotnet.Running;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>
/// A vstest.console process, driven through the protocol that IDEs use. Cases are chosen by the handles it gave out,
/// with no filter expression to escape, and results arrive as they happen. It serves one request at a time.
/// </summary>
internal sealed class VsTestSession(VsTestConnection connection) : IAsyncDisposable
{
    // The host holds events back until it has this many, or for 1.5 s. In a watched batch, that would hide the test
    // that hangs.
    private const int DiscoveryBatchSize = 1000;
    private const int RunBatchSize = 200;
    private const int WatchedBatchSize = 1;

    public static async Task<VsTestSession> StartAsync(string folder, CancellationToken cancel)
    {
        VsTestConnection opened = await VsTestConnection.OpenAsync(folder, cancel);
        return new VsTestSession(opened);
    }

    public async Task<List<TestCase>> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        RunSettings settings = SettingsFor(module, agent);
        settings.SetBatchSize(DiscoveryBatchSize);
        settings.PrepareListing(module);
        connection.Send("TestDiscovery.Start", Request(settings, "Sources", [module.Assembly]));

        var cases = new List<TestCase>();
        var log = new VsTestLog();
        while (true)
        {
            JsonElement message = await connection.ReceiveAsync(cancel);
            JsonElement payload = message.Field("Payload");
            switch (message.Text("MessageType"))
            {
                case "TestDiscovery.TestFound":
                    cases.AddRange(message.Items("Payload").Select(VsTestJson.ReadCase));
                    break;
                case "TestSession.Message":
                    log.Add(payload);
                    break;
                case "TestDiscovery.Completed":
                    cases.AddRange(payload.Items("LastDiscoveredTests").Select(VsTestJson.ReadCase));
                    CheckDiscovery(module, payload, cases, log);
                    return cases;
            }
        }
    }

    public async Task RunAsync(ModuleRun run, RunReports reports)
    {
        RunSettings settings = SettingsFor(run.Module, run.Batch.Agent);
        RelaxedJit.UndoFor(settings);
        reports.Prepare(run, settings);
        SendRunRequest(run, settings);
        await using CancellationTokenRegistration stop = run.Stop.Register(SendCancel);
        var log = new VsTestLog();
        while (true)
        {
            JsonElement message = await connection.ReceiveAsync(run.Batch.Kill);
            JsonElement payload = message.Field("Payload");
            switch (message.Text("MessageType"))
            {
                case "TestExecution.StatsChange":
                    ReportProgress(run, payload);
                    break;
                case "TestSession.Message":
                    log.Add(payload);
                    break;
                case "TestExecution.Completed":
                    ReportProgress(run, payload.Field("LastRunTests"));
                    reports.Add(run, VsTestJson.Attachments(payload));
                    CheckRun(run, payload.Field("TestRunCompleteArgs"), log);
                    return;
            }
        }
    }

    public ValueTask DisposeAsync() => connection.DisposeAsync();

    private static RunSettings SettingsFor(TestModule module, Agent agent)
    {
        var settings = new RunSettings(module);
        settings.SetDefault("TargetFrameworkVersion", module.Framework);
        settings.ResultsDirectory ??= Path.Join(Path.GetDirectoryName(module.Project), "TestResults");
        settings.SetDefault("CollectSourceInformation", "false");

        // In design mode NUnit takes a selection as a request for its [Explicit] tests.
        settings.SetDefault("DesignMode", "false");
        foreach ((string name, string value) in module.VariablesOn(agent))
        {
            settings.SetVariable(name, value);
        }

        return settings;
    }

    /// <summary>A request about assemblies (<c>Sources</c>) or about single <c>TestCases</c>.</summary>
    private static JsonObject Request(RunSettings settings, string kindOfItems, JsonArray items) =>
        new()
        {
            [kindOfItems] = items,
            ["RunSettings"] = settings.ToString(),
            ["TestPlatformOptions"] = new JsonObject { ["TestCaseFilter"] = settings.TestCaseFilter },
        };

    private static void CheckDiscovery(TestModule module, JsonElement end, List<TestCase> cases, VsTestLog log)
    {
        string logged = log.ToString();
        bool emptyAfterException = cases.Count == 0 && logged.Contains("Exception", StringComparison.Ordinal);
        if (end.Is("IsAborted") || log.HasError || emptyAfterException)
        {
            throw new RunnerException($"the tests in {module.Title} could not be listed", logged);
        }
    }

    private static void CheckRun(ModuleRun run, JsonElement end, VsTestLog log)
    {
        TestModule module = run.Module;
        if (end.Is("IsAborted"))
        {
            throw new RunnerException($"the test host for {module.Title} crashed", log.ToString());
        }

        run.End();
        bool hadError = end.Field("Error").ValueKind == JsonValueKind.Object || log.HasError;
        if (hadError && !end.Is("IsCanceled"))
        {
            throw new RunnerException(
                $"the test host for {module.Title} reported an error outside any test",
                log.ToString()
            );
        }
    }

    private static void ReportProgress(ModuleRun run, JsonElement progress)
    {
        foreach (JsonElement result in progress.Items("NewTestResults"))
        {
            if (VsTestJson.ReadResult(result) is { } row)
            {
                run.Report(row);
            }
        }

        run.Running(progress.Items("ActiveTests").Select(VsTestJson.ReadCase));
    }

    private void SendRunRequest(ModuleRun run, RunSettings settings)
    {
        settings.SetBatchSize(run.Batch.Watched ? WatchedBatchSize : RunBatchSize);
        if (run.InTurn)
        {
            settings.DisableParallelization();
        }

        bool byFilter = !run.Whole && NUnitSelection.NeedsMethods(run);
        if (byFilter)
        {
            NUnitSelection.ApplyTo(settings, run);
        }

        if (run.Whole || byFilter)
        {
            connection.Send("TestExecution.RunAllWithDefaultHost", Request(settings, "Sources", [run.Module.Assembly]));
            return;
        }

        // The listing has applied the filter already.
        settings.TestCaseFilter = null;
        JsonArray handles = [.. run.Cases.Select(test => JsonObject.Create(test.Handle))];
        connection.Send("TestExecution.RunSelectedWithDefaultHost", Request(settings, "TestCases", handles));
    }

    private void SendCancel() => connection.Send("TestExecution.Cancel", null);
}

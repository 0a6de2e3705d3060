using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Listing;
using Winnow.Runners.Dotnet.Projects;
using Winnow.Runners.Dotnet.Running;

namespace Winnow.Runners.Dotnet.Reports;

/// <summary>
/// Runs the targets of coverlet.msbuild around all the starts of a module, as <c>dotnet test</c> does around its one.
/// One MSBuild process instruments the module, waits, and then writes the report and checks the threshold. Safe for
/// several threads.
/// </summary>
internal sealed class CoverletSession(ListedModule listed, DotnetSettings settings, Scratch scratch) : IAsyncDisposable
{
    // What FindTestModules.targets prints.
    private const string Instrumented = "winnow: instrumented";
    private const string ThresholdOff = "winnow: threshold off";

    private readonly Lock _gate = new();
    private readonly List<ModuleRun> _runs = [];
    private ChildProcess? _build;
    private Task? _started;

    private TestModule Module => listed.Module;

    /// <summary>Returns once the module is instrumented.</summary>
    public Task StartAsync(CancellationToken cancel)
    {
        lock (_gate)
        {
            _started ??= InstrumentAsync();
            return _started.WaitAsync(cancel);
        }
    }

    public void Count(ModuleRun run)
    {
        lock (_gate)
        {
            _runs.Add(run);
        }
    }

    /// <summary>Has the report written. Returns what fails the run, such as too little coverage.</summary>
    public async Task<RunnerException?> FinishAsync(CancellationToken cancel)
    {
        if (_build is null || _runs.Count == 0 || _build.Exited.IsCompleted)
        {
            return null;
        }

        bool ranAll = _runs.SelectMany(run => run.Begun).ToHashSet().Count == listed.Cases.Count;
        await _build.Input.WriteLineAsync(ranAll ? "all" : "some");
        _build.Input.Close();
        Task<string> reading = _build.Replies.ReadToEndAsync(cancel);
        int code = await _build.WaitAsync(cancel);
        string output = await reading;
        if (output.Contains(ThresholdOff, StringComparison.Ordinal))
        {
            _runs[0]
                .Batch.Notice(
                    $"the coverage threshold of {Module.Title} is not checked, because not all its tests ran here"
                );
        }

        return code == 0
            ? null
            : new RunnerException($"coverlet's check of {Module.Title} failed", OutputTail.Of(output));
    }

    public ValueTask DisposeAsync() => _build?.DisposeAsync() ?? ValueTask.CompletedTask;

    private async Task InstrumentAsync()
    {
        _build = ChildProcess.Start(BuildLaunch());
        var output = new OutputTail();
        while (await _build.Replies.ReadLineAsync() is { } line)
        {
            if (line.Contains(Instrumented, StringComparison.Ordinal))
            {
                return;
            }

            output.Append(line + "\n");
        }

        throw new RunnerException($"coverlet could not instrument {Module.Title}", output.ToString());
    }

    /// <summary>The target reads standard input, so it must run in the process that winnow starts.</summary>
    private Launch BuildLaunch()
    {
        List<string> command = ["dotnet", "build", Module.Project, "--nologo", .. settings.BuildArguments];
        command.AddRange("--no-restore", "-m:1", "-tl:off", "-v:minimal");
        command.Add("-t:InstrumentModules;_WinnowAwaitTests;GenerateCoverageResult");
        command.Add($"-p:CustomAfterDirectoryBuildTargets={Path.Join(scratch.Folder, DotnetBuild.TargetsFile)}");

        // A mapped module runs from a copy.
        command.Add($"-p:TargetPath=\"{Module.Assembly}\"");
        if (!settings.ChoosesFramework)
        {
            command.Add($"-p:TargetFramework={Module.ShortFramework}");
        }

        if (Module.SolutionFolder is { } folder)
        {
            command.Add($"-p:SolutionDir={folder}");
        }

        var variables = new Dictionary<string, string>
        {
            ["MSBUILDENABLEALLPROPERTYFUNCTIONS"] = "1",
            ["DOTNET_CLI_USE_MSBUILD_SERVER"] = "0",
        };
        return new Launch(command, settings.Root) { Piped = true, Environment = variables };
    }
}

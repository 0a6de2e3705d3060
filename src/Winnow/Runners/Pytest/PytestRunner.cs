using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Pytest;

/// <summary>
/// pytest, with one long-lived process for each agent. Tests are collected once, and ids travel over a pipe, so a
/// selection of any size is exact and a further batch costs almost nothing.
/// </summary>
internal sealed class PytestRunner(Launch pytest) : IRunner
{
    private readonly Scratch _scratch = new();
    private readonly ConcurrentDictionary<string, PytestWorker> _workers = [];
    private RunnerException? _failedEnd;

    public static RunnerKind Kind { get; } =
        new("pytest", Detect, Template, Configure)
        {
            Parallel = true,
            Manifests = ["pytest.ini", "pyproject.toml", "setup.py", "conftest.py"],
        };

    private string PluginFolder => field ??= Path.GetDirectoryName(_scratch.Unpack("winnow_worker.py"))!;

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        return [.. (await Start(agent).ListAsync(cancel)).Select(id => new ListedTest(id, "pytest"))];
    }

    public async Task WarmUpAsync(Agent agent, CancellationToken cancel)
    {
        try
        {
            await Start(agent).ListAsync(cancel);
        }
        catch (RunnerException) when (_workers.TryRemove(agent.Name, out PytestWorker? broken))
        {
            // Its first batch tries again, and reports the fault.
            await broken.DisposeAsync();
        }
    }

    public async Task RunAsync(BatchRun batch)
    {
        try
        {
            if (!_workers.TryGetValue(batch.Agent.Name, out PytestWorker? worker) || !worker.CanRun(batch.Names))
            {
                await RetireAsync(batch.Agent.Name, batch.Kill);
                await (worker = Start(batch.Agent)).ListAsync(batch.Kill);
            }

            batch.Ready();
            await worker.RunAsync(batch);
        }
        catch
        {
            if (_workers.TryRemove(batch.Agent.Name, out PytestWorker? broken))
            {
                await broken.DisposeAsync();
            }

            throw;
        }
    }

    public async Task FinishAsync(CancellationToken cancel)
    {
        await Task.WhenAll(_workers.Keys.Select(agent => RetireAsync(agent, cancel)));
        if (_failedEnd is not null)
        {
            throw _failedEnd;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_workers.Values.Select(worker => worker.DisposeAsync().AsTask()));
        _scratch.Dispose();
    }

    private static bool Detect(string root) =>
        RunnerKind.Files(root, "pytest.ini", "conftest.py", "test_*.py", "*_test.py").Any();

    private static string Template(string root) =>
        $"""
            command = [{string.Join(", ", FindPytest(root).Select(RunnerKind.Quote))}]
            # args = ["tests", "-m", "not manual"]   # paths and options, as you would give them to pytest
            """;

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        string[]? command = table.Only("command", "args").Strings("command");
        string[] arguments = table.Strings("args") ?? [];
        return command is [] or ["", ..]
            ? throw table.Of("command").Error("the command is empty", """write command = ["python", "-m", "pytest"]""")
            : () =>
                new PytestRunner(
                    new Launch([.. command ?? FindPytest(root), "-p", "winnow_worker", .. arguments], root)
                    {
                        Source = table.Of("command"),
                    }
                );
    }

    /// <summary>The project's own environment if it has one, else the Python that can import pytest.</summary>
    private static string[] FindPytest(string root)
    {
        string[] candidates =
        [
            ".venv/bin/python",
            "venv/bin/python",
            ".venv/Scripts/python",
            "venv/Scripts/python",
            "python3",
            "python",
        ];
        foreach (string python in candidates.Where(python => Launch.Which(python, root) is not null))
        {
            try
            {
                ChildProcess
                    .ReadAsync(
                        new Launch(
                            [python, "-c", "import importlib.util as u, sys; sys.exit(not u.find_spec('pytest'))"],
                            root
                        ),
                        python,
                        default
                    )
                    .GetAwaiter()
                    .GetResult();
                return [python, "-m", "pytest"];
            }
            catch (RunnerException)
            {
                // Try the next.
            }
        }

        return Launch.Which("pytest", root) is null ? ["python3", "-m", "pytest"] : ["pytest"];
    }

    private PytestWorker Start(Agent agent)
    {
        Dictionary<string, string> variables = Launch.Variables(agent);
        string? inherited = variables.GetValueOrDefault("PYTHONPATH")
            ?? Environment.GetEnvironmentVariable("PYTHONPATH");
        variables["PYTHONPATH"] = string.IsNullOrEmpty(inherited)
            ? PluginFolder
            : $"{inherited}{Path.PathSeparator}{PluginFolder}";
        return _workers[agent.Name] = new PytestWorker(
            pytest with
            {
                Environment = variables,
            },
            _scratch.NewPath(".stop")
        );
    }

    private async Task RetireAsync(string agent, CancellationToken cancel)
    {
        if (_workers.TryRemove(agent, out PytestWorker? worker))
        {
            try
            {
                await worker.FinishAsync(cancel);
            }
            catch (RunnerException error)
            {
                _failedEnd ??= error;
            }
            finally
            {
                await worker.DisposeAsync();
            }
        }
    }
}

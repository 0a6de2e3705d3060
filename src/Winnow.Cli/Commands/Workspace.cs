using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Cli.Commands;

/// <summary>The configuration and store that a command works with, found from its options and the current folder.</summary>
internal sealed class Workspace(ParseResult parsed)
{
    private readonly string? _configPath = parsed.GetValue(CommonOptions.Config)
        ?? Config.Find(Environment.CurrentDirectory);

    public string Root =>
        _configPath is null ? Environment.CurrentDirectory : Path.GetDirectoryName(Path.GetFullPath(_configPath))!;

    public Config Config =>
        field ??= _configPath is null ? new Config(Root, Lab.Plain) : Config.Read(_configPath, Terminal.Warn);

    public string StorePath =>
        parsed.GetValue(CommonOptions.Store)
        ?? (
            Environment.GetEnvironmentVariable("WINNOW_STORE") is { Length: > 0 } named
                ? named
                : Path.GetRelativePath(Environment.CurrentDirectory, Stores.DefaultPath(Root))
        );

    /// <summary>Holds what winnow keeps on this machine, wherever the history is.</summary>
    public string StateFolder =>
        Path.GetRelativePath(Environment.CurrentDirectory, Path.Join(Root, Stores.DefaultFolder));

    /// <summary>Where shards leave their results. It is apart from the state, which CI caches from build to build.</summary>
    public string ResultsFolder =>
        Path.GetRelativePath(Environment.CurrentDirectory, Path.Join(Root, ShardResults.DefaultFolder));

    public static async Task<IReadOnlyList<ListedTest>> ListAsync(IRunner runner, Lab lab, CancellationToken cancel)
    {
        if (Terminal.Error.Interactive)
        {
            Terminal.Error.Line(("Listing tests...", Tone.Faint));
        }

        IReadOnlyList<ListedTest> suite = await runner.ListAsync(lab.Agents[0], cancel);
        return suite.Count > 0
            ? suite
            : throw new RunnerException("the runner listed no tests; check its settings in winnow.toml");
    }

    /// <summary>Learns from what was just stored, so that the next plan is quick.</summary>
    public void RefreshCheckpoints(HistoryStore store)
    {
        Checkpoints.Refresh(store);
        try
        {
            if (Config.Lab.Named)
            {
                Checkpoints.Refresh(store, new Visits(Config.Lab));
            }
        }
        catch (InputException)
        {
            // Storing results needs no configuration; planning will say what is wrong with it.
        }
    }

    public IRunner CreateRunner() =>
        Config.Runner?.Invoke()
        ?? throw (
            _configPath is null
                ? new InputException("there is no winnow.toml in this folder or above it", "run 'winnow init' first")
                : new InputException(
                    _configPath,
                    1,
                    "no runner is named",
                    $"add runner = \"...\" at the top, with one of {string.Join(", ", RunnerKind.All.Select(kind => kind.Name))}"
                )
        );
}

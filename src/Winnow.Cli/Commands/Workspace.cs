using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Cli.Run;
using Winnow.Configuration;
using Winnow.Coverage;
using Winnow.Covering;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Runners;

namespace Winnow.Cli.Commands;

/// <summary>The configuration and store that a command works with, from its options and the current folder.</summary>
internal sealed class Workspace(ParseResult parsed)
{
    /// <summary>Stands for the map in the store, where a coverage file is asked for.</summary>
    private const string StoredMap = "map";

    private readonly string? _configPath = parsed.GetValue(CommonOptions.Config)
        ?? Config.Find(Environment.CurrentDirectory);

    /// <summary>The folder of winnow.toml, or without one the current folder.</summary>
    public string Root =>
        _configPath is null ? Environment.CurrentDirectory : Path.GetDirectoryName(Path.GetFullPath(_configPath))!;

    public Config Config =>
        field ??= _configPath is null ? new Config(Root, Lab.Plain) : Config.Read(_configPath, Terminal.Warn);

    public Head Head => field ??= GitHead.ReadAsync(Root).GetAwaiter().GetResult();

    public string StorePath
    {
        get
        {
            string? named = parsed.GetValue(CommonOptions.Store) ?? Environment.GetEnvironmentVariable("WINNOW_STORE");
            return string.IsNullOrEmpty(named) ? FromHere(Stores.DefaultPath(Root)) : named;
        }
    }

    /// <summary>Holds what winnow keeps on this machine, wherever the history is.</summary>
    public string StateFolder => FromHere(Path.Join(Root, Stores.DefaultFolder));

    /// <summary>Where shards leave their results. It is apart from the state, which CI caches between builds.</summary>
    public string ResultsFolder => FromHere(Path.Join(Root, ShardResults.DefaultFolder));

    public IRunner CreateRunner()
    {
        if (_configPath is null)
        {
            throw new InputException("there is no winnow.toml in this folder or above it", "run 'winnow init' first");
        }

        if (Config.Suites.Length == 0)
        {
            string names = string.Join(", ", RunnerKind.All.Select(kind => kind.Name));
            throw new InputException(
                _configPath,
                1,
                "no runner is named",
                $"add runner = \"...\" at the top, with one of {names}"
            );
        }

        return Config.CreateRunner(ListingOptions.Read(parsed));
    }

    /// <summary>The request with the tests that the runner lists, for a command that runs none.</summary>
    public async Task<PlanRequest> ListAsync(PlanRequest request)
    {
        using var interrupt = new Interrupt();
        await using IRunner runner = CreateRunner();
        return request with
        {
            Suite = await runner.ListSomeAsync(request.Lab.Agents[0], ShowToPerson, interrupt.Token),
            Impact = runner.Completing(request.Impact),
        };
    }

    /// <summary>What each test covers, by a file or else by the map in the store.</summary>
    public CoverFile ReadCover(string? file) =>
        file is null || (file == StoredMap && !File.Exists(file))
            ? CoverageFiles.ReadStoredCover(StorePath)
            : CoverageFiles.ReadCover(file, Terminal.Warn);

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

    private static void ShowToPerson(ListingStep step)
    {
        if (Terminal.Error.Interactive)
        {
            RunProgress.Show(step);
        }
    }

    /// <summary>A path as messages should show it.</summary>
    private static string FromHere(string path) => Path.GetRelativePath(Environment.CurrentDirectory, path);
}

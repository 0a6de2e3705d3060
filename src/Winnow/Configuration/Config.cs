using Winnow.Model;
using Winnow.Ranking;
using Winnow.Runners;
using Winnow.Selection;
using Winnow.Text;

namespace Winnow.Configuration;

/// <summary>The content of winnow.toml.</summary>
/// <param name="Root">The folder that holds the file. Runners start there.</param>
/// <param name="Lab">Its agents, resources and rules.</param>
internal sealed record Config(string Root, Lab Lab)
{
    public const string FileName = "winnow.toml";
    public const int MostRetries = 100;

    /// <summary>Makes the configured runner. Null where the file names none.</summary>
    public Func<IRunner>? Runner { get; init; }

    public TimeSpan? Timeout { get; init; }

    public int Retries { get; init; }

    public RankerSettings Ranker { get; init; } = new();

    public RotationSettings Rotation { get; init; } = new();

    /// <summary>The nearest winnow.toml in this folder or above it, without leaving the git repository.</summary>
    public static string? Find(string folder)
    {
        for (
            DirectoryInfo? at = new(folder);
            at is not null;
            at = Path.Exists(Path.Join(at.FullName, ".git")) ? null : at.Parent
        )
        {
            if (File.Exists(Path.Join(at.FullName, FileName)))
            {
                return Path.GetRelativePath(Environment.CurrentDirectory, Path.Join(at.FullName, FileName));
            }
        }

        return null;
    }

    public static Config Read(string path, Action<string> warn)
    {
        TomlSection file = TomlSection
            .Parse(TextFile.ReadAll(path, warn), path)
            .Only([
                "runner",
                "agents",
                "timeout",
                "retries",
                "agent",
                "resource",
                "rule",
                "rank",
                "rotate",
                .. RunnerKind.All.Select(kind => kind.Name),
            ]);
        string root = Path.GetDirectoryName(Path.GetFullPath(path))!;
        return new Config(root, LabReader.Read(file))
        {
            Runner = ReadRunner(file, root),
            Timeout = file.Duration("timeout"),
            Retries = file.Integer("retries", 0, MostRetries) ?? 0,
            Ranker = ReadRanker(file.Table("rank")),
            Rotation = ReadRotation(file.Table("rotate")),
        };
    }

    private static RankerSettings ReadRanker(TomlSection table)
    {
        table.Only(["ranker", .. RankerSettings.Parameters.Select(parameter => parameter.Name)]);
        return RankerSettings.Parameters.Aggregate(
            new RankerSettings().Choose(table.String("ranker") ?? RankerSettings.Auto, table.Of("ranker").Error),
            (settings, p) =>
                (p.Whole ? table.Integer(p.Name, p.Least, p.Most) : table.Number(p.Name, p.Least, p.Most)) is { } value
                    ? p.Set(settings, value)
                    : settings
        );
    }

    private static RotationSettings ReadRotation(TomlSection table)
    {
        var usual = new RotationSettings();
        string strategy = table.Only("strategy", "cost", "limited", "gamma", "alpha", "beta").String("strategy")
            ?? usual.Strategy;
        return new RotationSettings
        {
            Strategy = RotationSettings.Strategies.Contains(strategy)
                ? strategy
                : throw table
                    .Of("strategy")
                    .Error(
                        $"unknown strategy {Wording.Quote(strategy)}",
                        Wording.Suggest(strategy, RotationSettings.Strategies)
                    ),
            Cost = table.String("cost") is not { } cost
                ? usual.Cost
                : Numbers.Share(cost)
                    ?? throw table
                        .Of("cost")
                        .Error($"{Wording.Quote(cost)} is not a share", "write one such as \"2%\""),
            Limited = table.Flag("limited") ?? false,
            Gamma = table.Number("gamma", 0, 1e6) ?? usual.Gamma,
            Alpha = table.Number("alpha", 0, 10) ?? usual.Alpha,
            Beta = table.Number("beta", 0, 10) ?? usual.Beta,
        };
    }

    private static Func<IRunner>? ReadRunner(TomlSection file, string root)
    {
        string? name = file.String("runner");
        if (name is not null && !RunnerKind.All.Any(kind => kind.Name == name))
        {
            throw file.Of("runner")
                .Error(
                    $"unknown runner {Wording.Quote(name)}",
                    Wording.Suggest(name, [.. RunnerKind.All.Select(kind => kind.Name)])
                );
        }

        // Every runner's table is checked, so that a mistake shows when it is made.
        Func<IRunner>? chosen = null;
        foreach (RunnerKind kind in RunnerKind.All.Where(kind => kind.Name == name || file.Has(kind.Name)))
        {
            Func<IRunner> runner = kind.Configure(file.Table(kind.Name), root);
            chosen = kind.Name == name ? runner : chosen;
        }

        return chosen;
    }
}

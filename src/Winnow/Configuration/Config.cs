using Winnow.Model;
using Winnow.Ranking;
using Winnow.Selection;
using Winnow.Text;

namespace Winnow.Configuration;

/// <summary>The content of winnow.toml.</summary>
/// <param name="Root">The folder that holds the file. Runners start there.</param>
/// <param name="Lab">Its agents, resources and rules.</param>
internal sealed record Config(string Root, Lab Lab)
{
    public const string FileName = "winnow.toml";

    /// <summary>The most further attempts that a failed test can be given.</summary>
    public const int MostRetries = 100;

    /// <summary>The limit of gamma, which is the threshold of the <c>switch</c> strategy.</summary>
    private const double MostThreshold = 1e6;

    /// <summary>The limit of alpha and beta, which are the exponents of the <c>product</c> strategy.</summary>
    private const double MostExponent = 10;

    /// <summary>Empty where the file names no runner.</summary>
    public SuiteConfig[] Suites { get; init; } = [];

    /// <summary>The longest that a test may run, unless a rule says otherwise.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>Further attempts for a failed test.</summary>
    public int Retries { get; init; }

    public TestOrder Order { get; init; }

    /// <summary>How long a run may spend on confirming results among the other units, in place of the usual.</summary>
    public TimeSpan? ConfirmTime { get; init; }

    /// <summary>Files whose change affects no test, unless the map shows one that uses them.</summary>
    public Wildcard[] Unrelated { get; init; } = [];

    public RankerSettings Ranker { get; init; } = new();

    public RotationSettings Rotation { get; init; } = new();

    /// <summary>The nearest winnow.toml in this folder or above it, without leaving the git repository.</summary>
    public static string? Find(string folder)
    {
        for (DirectoryInfo? current = new(folder); current is not null; current = current.Parent)
        {
            string file = Path.Join(current.FullName, FileName);
            if (File.Exists(file))
            {
                return Path.GetRelativePath(Environment.CurrentDirectory, file);
            }

            bool isRepositoryRoot = Path.Exists(Path.Join(current.FullName, ".git"));
            if (isRepositoryRoot)
            {
                return null;
            }
        }

        return null;
    }

    public static Config Read(string path, Action<string> warn)
    {
        string text = TextFile.ReadAll(path, warn);
        TomlSection file = TomlSection.Parse(text, path);
        string[] keys = ["runner", "agents", "timeout", "retries", "order", "confirm-time", "unrelated"];
        string[] tables = ["agent", "resource", "rule", "rank", "rotate", "suite"];
        file.Only([.. keys, .. tables, .. SuiteReader.RunnerNames]);

        string root = Path.GetDirectoryName(Path.GetFullPath(path))!;
        return new Config(root, LabReader.Read(file))
        {
            Suites = SuiteReader.Read(file, root),
            Timeout = file.Duration("timeout"),
            Retries = file.Integer("retries", 0, MostRetries) ?? 0,
            Order = ReadOrder(file),
            ConfirmTime = file.Duration("confirm-time"),
            Unrelated = [.. (file.Strings("unrelated") ?? []).Select(pattern => new Wildcard(pattern))],
            Ranker = ReadRanker(file.Table("rank")),
            Rotation = ReadRotation(file.Table("rotate")),
        };
    }

    private static TestOrder ReadOrder(TomlSection file) =>
        file.String("order") switch
        {
            null or "units" => TestOrder.Units,
            "free" => TestOrder.Free,
            "fixed" => TestOrder.Fixed,
            string other => throw file.Of("order")
                .Error($"unknown order {Wording.Quote(other)}", Wording.Suggest(other, ["units", "free", "fixed"])),
        };

    private static RankerSettings ReadRanker(TomlSection table)
    {
        table.Only(["ranker", .. RankerSettings.Parameters.Select(parameter => parameter.Name)]);
        string label = table.String("ranker") ?? RankerSettings.Auto;
        RankerSettings settings = new RankerSettings().Choose(label, table.Of("ranker").Error);
        foreach (RankerSettings.Parameter parameter in RankerSettings.Parameters)
        {
            double? given = parameter.Whole
                ? table.Integer(parameter.Name, parameter.Least, parameter.Most)
                : table.Number(parameter.Name, parameter.Least, parameter.Most);
            if (given is { } value)
            {
                settings = parameter.Set(settings, value);
            }
        }

        return settings;
    }

    private static RotationSettings ReadRotation(TomlSection table)
    {
        table.Only("strategy", "cost", "limited", "gamma", "alpha", "beta");
        var defaults = new RotationSettings();
        return new RotationSettings
        {
            Strategy = ReadStrategy(table) ?? defaults.Strategy,
            Cost = ReadShare(table, "cost") ?? defaults.Cost,
            Limited = table.Flag("limited") ?? false,
            Gamma = table.Number("gamma", 0, MostThreshold) ?? defaults.Gamma,
            Alpha = table.Number("alpha", 0, MostExponent) ?? defaults.Alpha,
            Beta = table.Number("beta", 0, MostExponent) ?? defaults.Beta,
        };
    }

    private static string? ReadStrategy(TomlSection table)
    {
        string? strategy = table.String("strategy");
        if (strategy is not null && !RotationSettings.Strategies.Contains(strategy))
        {
            string remedy = Wording.Suggest(strategy, RotationSettings.Strategies);
            throw table.Of("strategy").Error($"unknown strategy {Wording.Quote(strategy)}", remedy);
        }

        return strategy;
    }

    private static double? ReadShare(TomlSection table, string key)
    {
        if (table.String(key) is not { } text)
        {
            return null;
        }

        if (Numbers.Share(text) is not { } share)
        {
            throw table.Of(key).Error($"{Wording.Quote(text)} is not a share", "write one such as \"2%\"");
        }

        return share;
    }
}

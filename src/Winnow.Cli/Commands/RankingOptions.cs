using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Impact.Changes;
using Winnow.Ranking;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>The options that set a ranker's parameters and tell it what has changed.</summary>
internal static class RankingOptions
{
    public static Option<string> Since { get; } =
        CommonOptions.Text(
            "--since",
            "REF",
            "Favour the tests that the change since this git revision may break; auto finds a pull request's base"
        );

    public static Option<string> Changed { get; } =
        CommonOptions.Text("--changed", "FILE", "The same, from a list of changed files, one a line");

    public static Option<string> ChangeTable { get; } =
        CommonOptions.Text("--changes", "FILE", "A CSV of cycle,file: what each cycle changed");

    /// <summary>An option for each of <see cref="RankerSettings.Parameters"/>, in that order.</summary>
    public static Option<string>[] Parameters { get; } =
    [
        .. RankerSettings.Parameters.Select(parameter =>
            CommonOptions.Text($"--{parameter.Name}", "N", parameter.Meaning)
        ),
    ];

    /// <summary>The one parameter that the default ranker has.</summary>
    public static Option<string> MaxIdle => Parameters.Single(option => option.Name == "--max-idle");

    /// <param name="parsed">The command line.</param>
    /// <param name="configured">The settings in winnow.toml.</param>
    /// <param name="label">The ranker that the command line names, if any.</param>
    public static RankerSettings Read(ParseResult parsed, RankerSettings configured, string? label)
    {
        RankerSettings settings = configured with { Seed = parsed.ReadSeed() };
        if (label is not null)
        {
            settings = settings.Choose(label, (cause, remedy) => new InputException(cause, remedy));
        }

        foreach (
            (RankerSettings.Parameter parameter, Option<string> option) in RankerSettings.Parameters.Zip(Parameters)
        )
        {
            double? value = parameter.Whole
                ? parsed.Integer(option, parameter.Least, parameter.Most)
                : parsed.Number(option, parameter.Least, parameter.Most);
            if (value is not null)
            {
                settings = parameter.Set(settings, value.Value);
            }
        }

        return settings;
    }

    /// <summary>Null where no option names a change.</summary>
    public static async Task<Diff?> ReadDiffAsync(ParseResult parsed, Workspace workspace)
    {
        Diff? diff = parsed.GetValue(Since) is { } since ? await GitDiff.ReadAsync(workspace.Root, since) : null;
        if (parsed.GetValue(Changed) is not { } path)
        {
            return diff;
        }

        List<string> names = TextFile.Names(TextFile.ReadAll(path, Terminal.Warn));
        return (diff ?? Diff.Empty(workspace.Root)).With(names.ConvertAll(ChangedPath.FromLine));
    }

    public static ILookup<string, string>? ReadChangeTable(ParseResult parsed) =>
        parsed.GetValue(ChangeTable) is { } path ? ChangesCsv.Read(path, Terminal.Warn) : null;
}

using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Processes;
using Winnow.Ranking;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>The options that set a ranker's parameters and tell it what has changed.</summary>
internal static class RankingOptions
{
    public static Option<string> Since { get; } =
        CommonOptions.Text("--since", "REF", "Take the files changed since this git revision into account");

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

    public static RankerSettings Read(ParseResult parsed, RankerSettings configured, string? label)
    {
        RankerSettings settings = (
            label is null ? configured : configured.Choose(label, (cause, remedy) => new InputException(cause, remedy))
        ) with
        {
            Seed = parsed.ReadSeed(),
        };
        foreach ((RankerSettings.Parameter p, Option<string> option) in RankerSettings.Parameters.Zip(Parameters))
        {
            settings = (p.Whole ? parsed.Integer(option, p.Least, p.Most) : parsed.Number(option, p.Least, p.Most))
                is { } value
                ? p.Set(settings, value)
                : settings;
        }

        return settings;
    }

    public static async Task<List<string>> ReadChangesAsync(ParseResult parsed, Workspace workspace)
    {
        List<string> fromGit = parsed.GetValue(Since) is { } since ? await Git.ChangesAsync(workspace.Root, since) : [];
        List<string> listed = parsed.GetValue(Changed) is { } path
            ? TextFile.Names(TextFile.ReadAll(path, Terminal.Warn))
            : [];
        return [.. fromGit.Union(listed.Select(ChangesCsv.Normalise)).Order(StringComparer.Ordinal)];
    }

    public static ILookup<string, string>? ReadChangeTable(ParseResult parsed) =>
        parsed.GetValue(ChangeTable) is { } path ? ChangesCsv.Read(path, Terminal.Warn) : null;
}

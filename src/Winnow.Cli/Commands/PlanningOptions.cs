using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Covering;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>The options from which <c>plan</c>, <c>run</c> and <c>explain</c> make the same plan.</summary>
internal static class PlanningOptions
{
    private static readonly Option<string> BudgetOption = CommonOptions.Text(
        "--budget",
        "TIME|SHARE",
        "Wall time for each agent (10m), or a share of the suite (40%) [default: run everything]"
    );
    private static readonly Option<string> ConfidenceOption = CommonOptions.Text(
        "--confidence",
        "SHARE",
        "Use the smallest budget that caught this share of past failing builds, such as 95%"
    );
    private static readonly Option<string> Agents = CommonOptions.Text(
        "--agents",
        "N",
        "Use this many interchangeable agents in place of those in winnow.toml"
    );
    private static readonly Option<string[]> Without = new("--without")
    {
        HelpName = "AGENT,...",
        Description = "Agents that are unavailable this time",
    };
    private static readonly Option<string> Cover = CommonOptions.Text(
        "--cover",
        "FILE",
        "Whatever the budget, select tests that cover every item in this file"
    );
    private static readonly Option<string> Ranker = CommonOptions.OneOf(
        "--ranker",
        RankerSettings.Rankers,
        RankerSettings.Auto
    );

    public static Option<string> Tests { get; } =
        CommonOptions.Text("--tests", "FILE", "The suite, an id a line; - is standard input");

    public static Option[] All =>
        [
            BudgetOption,
            ConfidenceOption,
            Agents,
            Without,
            Cover,
            RankingOptions.Since,
            RankingOptions.Changed,
            Ranker,
            RankingOptions.Parameters[0],
            CommonOptions.Seed,
            CommonOptions.Config,
            CommonOptions.Store,
        ];

    /// <summary>The name of an option that was given and that shapes a plan, if there is one.</summary>
    public static string? FirstGiven(ParseResult parsed) =>
        All.Except([CommonOptions.Config, CommonOptions.Store])
            .FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false })
            ?.Name;

    /// <summary>The request, still without its suite.</summary>
    public static async Task<PlanRequest> ReadAsync(ParseResult parsed, Workspace workspace, HistoryStore store)
    {
        Config config = workspace.Config;
        Lab lab = parsed.Integer(Agents, 1, Lab.MostAgents) is { } count ? config.Lab.WithWorkers(count) : config.Lab;
        lab = lab.Without(parsed.Values(Without));
        RankerSettings ranker = RankingOptions.Read(parsed, config.Ranker, parsed.GetValue(Ranker));
        return new PlanRequest([], lab, ReadBudget(parsed, store, ranker))
        {
            Ranker = ranker,
            Rotation = config.Rotation,
            Changes = await RankingOptions.ReadChangesAsync(parsed, workspace),
            Cover = parsed.GetValue(Cover) is { } matrix ? CoverFile.Read(matrix, Terminal.Warn) : null,
        };
    }

    public static ListedTest[]? ReadTests(ParseResult parsed) =>
        parsed.GetValue(Tests) is not { } path ? null
        : TextFile.Names(TextFile.ReadAll(path, Terminal.Warn)) is { Count: > 0 } ids
            ? [.. ids.Select(id => new ListedTest(id))]
        : throw new InputException(path, 1, "the file names no test", "put one id on each line");

    private static Budget? ReadBudget(ParseResult parsed, HistoryStore store, RankerSettings ranker)
    {
        (string? budget, string? confidence) = (parsed.GetValue(BudgetOption), parsed.GetValue(ConfidenceOption));
        if (confidence is null)
        {
            return budget is null ? null : Budget.Parse(budget);
        }

        if (budget is not null || Numbers.Share(confidence) is not (> 0 and double wanted))
        {
            throw budget is null
                ? new InputException($"--confidence cannot be {Wording.Quote(confidence)}", "give a share such as 95%")
                : new InputException("--confidence chooses the budget", "give it or --budget, not both");
        }

        (Budget chosen, bool known, string finding) = Confidence.Choose(store, ranker, wanted, Terminal.Warn);
        Terminal.Error.Line(known ? "" : ("warning: ", Tone.Notice), finding);
        return chosen;
    }
}

using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Impact;
using Winnow.Impact.Changes;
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
        "FILE|map",
        "Whatever the budget, select tests that cover every item in this file, or in the stored map"
    );
    private static readonly Option<bool> Affected = new("--affected")
    {
        Description = "Select only the tests that the change can reach, by the map of 'run --map'",
    };
    private static readonly Option<string> Ranker = CommonOptions.OneOf(
        "--ranker",
        RankerSettings.Rankers,
        RankerSettings.Auto
    );

    public static Option<string> Tests { get; } =
        CommonOptions.Text("--tests", "FILE", "The suite, an id a line; - is standard input");

    public static Option[] All => [.. Shaping, CommonOptions.Config, CommonOptions.Store];

    /// <summary>The options that a saved plan has settled.</summary>
    private static Option[] Shaping =>
        [
            BudgetOption,
            ConfidenceOption,
            Agents,
            Without,
            Cover,
            RankingOptions.Since,
            RankingOptions.Changed,
            Affected,
            Ranker,
            RankingOptions.MaxIdle,
            CommonOptions.Seed,
        ];

    /// <summary>The name of an option that was given and that shapes a plan, if there is one.</summary>
    public static string? FirstGiven(ParseResult parsed) =>
        Array.Find(Shaping, option => parsed.GetResult(option) is { Implicit: false })?.Name;

    /// <summary>The request, still without its suite.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="workspace">The project.</param>
    /// <param name="outputs">The options that name files which the command writes, and which are no change.</param>
    public static async Task<PlanRequest> ReadAsync(
        ParseResult parsed,
        Workspace workspace,
        params Option<string>[] outputs
    )
    {
        PlanRequest configured = workspace.Config.ToRequest(workers: parsed.Integer(Agents, 1, Lab.MostAgents));
        Diff? diff = await RankingOptions.ReadDiffAsync(parsed, workspace);
        IEnumerable<string> written = outputs.Select(parsed.GetValue).OfType<string>();
        diff = diff?.WithoutOutputs([.. written.Where(path => path.Length > 0), ReportCommand.DefaultFile]);
        return configured with
        {
            Lab = configured.Lab.Without(parsed.Values(Without)),
            Ranker = RankingOptions.Read(parsed, configured.Ranker, parsed.GetValue(Ranker)),
            Confidence = ReadConfidence(parsed),
            Budget = parsed.GetValue(BudgetOption) is { } budget ? Budget.Parse(budget) : null,
            Narrowing = workspace.Config.Judge(ListingOptions.Read(parsed)),
            Changes = diff?.Names ?? [],
            Head = () => workspace.Head,
            Impact = ImpactOf(diff, parsed, workspace),
            Cover = parsed.GetValue(Cover) is { } matrix ? workspace.ReadCover(matrix) : null,
        };
    }

    /// <summary>The suite in the file that <see cref="Tests"/> names; null without that option.</summary>
    public static IReadOnlyList<ListedTest>? ReadTests(ParseResult parsed)
    {
        if (parsed.GetValue(Tests) is not { } path)
        {
            return null;
        }

        List<string> ids = TextFile.Names(TextFile.ReadAll(path, Terminal.Warn));
        if (ids.Count == 0)
        {
            throw new InputException(path, 1, "the file names no test", "put one id on each line");
        }

        return ids.ConvertAll(id => new ListedTest(new TestId(Limits.RequireIdLength(id, path, line: 0))));
    }

    /// <summary>Makes the plan that <c>run</c> would.</summary>
    public static Plan Plan(PlanRequest request, HistoryStore history)
    {
        PlanRequest settled = Confidence.SettleBudget(request, history, Terminal.Warn, finding =>
            Terminal.Error.Line(finding)
        );
        return CyclePlanner.Plan(settled, history);
    }

    /// <summary>A list of names has no words to weigh, so it is followed through the map only on request.</summary>
    private static ImpactRequest? ImpactOf(Diff? diff, ParseResult parsed, Workspace workspace)
    {
        bool onlyAffected = parsed.GetValue(Affected);
        if (diff is null && onlyAffected)
        {
            throw new InputException("--affected needs to know what has changed", "add --since REF");
        }

        if (diff is null || !(onlyAffected || parsed.GetValue(RankingOptions.Since) is not null))
        {
            return null;
        }

        return new ImpactRequest(diff) { SeeksAffected = onlyAffected, Ignored = workspace.Config.Unrelated };
    }

    private static double? ReadConfidence(ParseResult parsed)
    {
        if (parsed.GetValue(ConfidenceOption) is not { } text)
        {
            return null;
        }

        if (parsed.GetValue(BudgetOption) is not null)
        {
            throw new InputException("--confidence chooses the budget", "give it or --budget, not both");
        }

        if (Numbers.Share(text) is not (> 0 and double share))
        {
            throw new InputException($"--confidence cannot be {Wording.Quote(text)}", "give a share such as 95%");
        }

        return share;
    }
}

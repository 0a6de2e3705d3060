using System.CommandLine;
using System.Text.Json;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class ReplayCommand : Command
{
    private const string DefaultBudget = "50%";
    private const int MostRepeats = 1000;

    private readonly Argument<string?> _history = new("HISTORY")
    {
        Description = "A history CSV or store [default: your own store]",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string[]> _rankers = new("--ranker")
    {
        HelpName = "NAME,...",
        Description =
            $"Any of {string.Join(", ", RankerSettings.Rankers)}, or all. "
            + "An agent takes a reward, as in network:time-ranked",
    };
    private readonly Option<string[]> _budgets = new("--budget")
    {
        HelpName = "SHARE|TIME,...",
        Description = $"One or more budgets for each cycle [default: {DefaultBudget}]",
    };
    private readonly Option<string> _feedback = CommonOptions.Text(
        "--feedback",
        "ran|all",
        "Which results the ranker is shown [default: ran]"
    );
    private readonly Option<string> _repeat = CommonOptions.Text("--repeat", "N", "Average over this many seeds");
    private readonly Option<string> _trace = CommonOptions.Text(
        "--trace",
        "FILE",
        "Write each cycle's order, a JSON line a cycle"
    );

    public ReplayCommand()
        : base(
            "replay",
            CommonOptions.Describe(
                "Show what a budget would have caught in past cycles.",
                "replay --budget 10%,25%,50% --ranker auto,sorting"
            )
        )
    {
        Arguments.Add(_history);
        this.AddOptions(
            _rankers,
            _budgets,
            RankingOptions.ChangeTable,
            _feedback,
            _repeat,
            _trace,
            CommonOptions.Report
        );
        this.AddOptions([.. RankingOptions.Parameters, CommonOptions.Seed, CommonOptions.Config, CommonOptions.Store]);
        SetAction(Run);
    }

    /// <param name="named">The CSV or store that the user named, if any.</param>
    /// <param name="ownStore">The workspace's store.</param>
    /// <param name="changes">What each cycle changed.</param>
    private static List<ReplayCycle> Load(string? named, string ownStore, ILookup<string, string>? changes)
    {
        if (named is not null && !Stores.IsStore(named))
        {
            return ReplayCycle.Gather(HistoryCsv.Read(named, Terminal.Warn), changes, Terminal.Warn);
        }

        using HistoryStore store = HistoryStore.Open(named ?? ownStore);
        return store.Snapshot(() => ReplayCycle.Gather(store.Cycles(), changes, Terminal.Warn));
    }

    private static ReplayScore ScoreWithTrace(IEnumerable<ReplayStep> steps, string path)
    {
        var score = new ReplayScore();
        OutputFile.Write(path, WriteTrace);
        return score;

        void WriteTrace(Stream file)
        {
            foreach (ReplayStep step in steps)
            {
                JsonOutput.Write(file, json => WriteOrder(json, step), indented: false);
                score.Add(step);
            }
        }
    }

    private static void WriteOrder(Utf8JsonWriter json, ReplayStep step)
    {
        json.WriteString("cycle", step.Cycle.Name);
        json.WriteStrings("order", step.Order.Select(test => step.Cycle.Ids[test].Text));
    }

    private void Run(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        Trial[] trials = ReadTrials(parsed, workspace.Config.Ranker);
        bool fullFeedback = parsed.Choice(_feedback, "ran", "all") == "all";
        int repeats = parsed.Integer(_repeat, 1, MostRepeats) ?? 1;
        string? trace = parsed.GetValue(_trace);
        if (trace is not null && trials.Length * repeats > 1)
        {
            throw new InputException(
                "a trace holds one replay",
                "give --trace one ranker and one budget, and no --repeat"
            );
        }

        string? named = parsed.GetValue(_history);
        List<ReplayCycle> history = Load(named, workspace.StorePath, RankingOptions.ReadChangeTable(parsed));
        if (history.Count == 0)
        {
            throw new InputException(
                named ?? workspace.StorePath,
                "there are no results to replay",
                "run or record some tests first, or name a history CSV"
            );
        }

        List<ReplayRow> rows =
            trials.Length == 1 ? [Score(trials[0])] : [.. trials.AsParallel().AsOrdered().Select(Score)];
        var view = new ReplayView(rows, repeats);
        parsed.Save(CommonOptions.Report, view.SavePage);
        view.Show(parsed.GetValue(CommonOptions.Json));

        ReplayRow Score(Trial trial)
        {
            IEnumerable<ReplayStep> steps = Enumerable
                .Range(trial.Ranker.Seed, repeats)
                .SelectMany(seed =>
                    Replay.Steps(history, trial.Ranker with { Seed = seed }, trial.Budget, fullFeedback)
                );
            ReplayScore score = trace is null ? ReplayScore.Of(steps) : ScoreWithTrace(steps, trace);
            return new ReplayRow(trial.Ranker.Label, trial.Budget, score);
        }
    }

    /// <summary>Each ranker with each budget.</summary>
    private Trial[] ReadTrials(ParseResult parsed, RankerSettings configured)
    {
        IEnumerable<string> labels = parsed
            .Values(_rankers)
            .SelectMany(label => label == "all" ? RankerSettings.EveryLabel : [label]);
        RankerSettings[] rankers =
        [
            .. labels.DefaultIfEmpty().Select(label => RankingOptions.Read(parsed, configured, label)),
        ];
        Budget[] budgets = [.. parsed.Values(_budgets).DefaultIfEmpty(DefaultBudget).Select(Budget.Parse)];
        return [.. rankers.SelectMany(ranker => budgets.Select(budget => new Trial(ranker, budget)))];
    }

    private sealed record Trial(RankerSettings Ranker, Budget Budget);
}

using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class ReplayCommand : Command
{
    private readonly Argument<string?> _history = new("HISTORY")
    {
        Description = "A history CSV or store [default: your own store]",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string[]> _rankers = new("--ranker")
    {
        HelpName = "NAME,...",
        Description =
            $"Any of {string.Join(", ", RankerSettings.Rankers)}, or all. An agent takes a reward, as in network:time-ranked",
    };
    private readonly Option<string[]> _budgets = new("--budget")
    {
        HelpName = "SHARE|TIME,...",
        Description = "One or more budgets for each cycle [default: 50%]",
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
        Array.ForEach<Option>(
            [
                _rankers,
                _budgets,
                RankingOptions.ChangeTable,
                _feedback,
                _repeat,
                _trace,
                CommonOptions.Report,
                .. RankingOptions.Parameters,
                CommonOptions.Seed,
                CommonOptions.Config,
                CommonOptions.Store,
            ],
            Options.Add
        );
        SetAction(Run);
    }

    private static IEnumerable<ReplayStep> Traced(IEnumerable<ReplayStep> steps, Stream file)
    {
        foreach (ReplayStep step in steps)
        {
            JsonOutput.Write(
                file,
                json =>
                {
                    json.WriteString("cycle", step.Cycle.Name);
                    json.WriteStrings("order", step.Order.Select(test => step.Cycle.Ids[test]));
                },
                indented: false
            );
            yield return step;
        }
    }

    private static List<ReplayCycle> Load(string? named, string ownStore, ILookup<string, string>? changes)
    {
        string path = named ?? ownStore;
        using HistoryStore? store = named is null || Stores.IsStore(named) ? HistoryStore.Open(path) : null;
        List<ReplayCycle> cycles = store?.Snapshot(() => ReplayCycle.Gather(store.Cycles(), changes, Terminal.Warn))
            ?? ReplayCycle.Gather(HistoryCsv.Read(path, Terminal.Warn), changes, Terminal.Warn);
        return cycles.Count > 0
            ? cycles
            : throw new InputException(
                path,
                "there are no results to replay",
                "run or record some tests first, or name a history CSV"
            );
    }

    private void Run(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        RankerSettings[] rankers =
        [
            .. parsed
                .Values(_rankers)
                .SelectMany(name => name == "all" ? RankerSettings.EveryLabel : [name])
                .DefaultIfEmpty()
                .Select(name => RankingOptions.Read(parsed, workspace.Config.Ranker, name)),
        ];
        Budget[] budgets = [.. parsed.Values(_budgets).DefaultIfEmpty("50%").Select(Budget.Parse)];
        bool fullFeedback = parsed.Choice(_feedback, "ran", "all") == "all";
        int repeats = parsed.Integer(_repeat, 1, 1000) ?? 1;
        string? trace = parsed.GetValue(_trace);
        if (trace is not null && rankers.Length * budgets.Length * repeats > 1)
        {
            throw new InputException(
                "a trace holds one replay",
                "give --trace one ranker and one budget, and no --repeat"
            );
        }

        List<ReplayCycle> history = Load(
            parsed.GetValue(_history),
            workspace.StorePath,
            RankingOptions.ReadChangeTable(parsed)
        );
        ReplayScore Score(RankerSettings ranker, Budget budget, Stream? file)
        {
            IEnumerable<ReplayStep> steps = Enumerable
                .Range(ranker.Seed, repeats)
                .SelectMany(seed => Replay.Steps(history, ranker with { Seed = seed }, budget, fullFeedback));
            return ReplayScore.Of(file is null ? steps : Traced(steps, file));
        }

        List<ReplayRow> rows = [];
        if (trace is null)
        {
            rows.AddRange(
                rankers
                    .SelectMany(_ => budgets, (ranker, budget) => (ranker, budget))
                    .ToArray()
                    .AsParallel()
                    .AsOrdered()
                    .Select(pair => new ReplayRow(
                        pair.ranker.Label,
                        pair.budget,
                        Score(pair.ranker, pair.budget, null)
                    ))
            );
        }
        else
        {
            OutputFile.Write(trace, file =>
                rows.Add(new ReplayRow(rankers[0].Label, budgets[0], Score(rankers[0], budgets[0], file)))
            );
        }

        var view = new ReplayView(rows, repeats);
        parsed.Save(CommonOptions.Report, view.SavePage);
        view.Show(parsed.GetValue(CommonOptions.Json));
    }
}

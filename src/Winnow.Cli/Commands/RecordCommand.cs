using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Execution.Postgres;
using Winnow.Execution.Shards;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class RecordCommand : Command
{
    private readonly Argument<string[]> _reports = new("REPORT")
    {
        Description =
            $"Files, folders or globs of {Report.Formats}, or of shards' results [default: {ShardResults.DefaultFolder}]",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> _agent = CommonOptions.Text(
        "--agent",
        "NAME",
        "The agent that ran the tests [default: the host named in the report]"
    );
    private readonly Option<string> _commit = CommonOptions.Text(
        "--commit",
        "ID",
        "The revision that was tested [default: git's HEAD]"
    );
    private readonly Option<string> _plan = CommonOptions.Text(
        "--plan",
        "FILE",
        "Exit 3 unless every test of this plan has a result [default: the plan in the shards' results]"
    );

    public RecordCommand()
        : base(
            "record",
            CommonOptions.Describe(
                "Store the results in test reports, or merge and check those of shards.",
                "record 'results/**/*.xml' --cycle build-812"
            )
        )
    {
        Arguments.Add(_reports);
        Array.ForEach(
            [
                CommonOptions.Cycle,
                _agent,
                _plan,
                _commit,
                RankingOptions.Since,
                RankingOptions.Changed,
                CommonOptions.Config,
                CommonOptions.Store,
            ],
            Options.Add
        );
        SetAction((parsed, _) => RunAsync(parsed));
    }

    /// <summary>Delivers results that waited out an outage, and takes in all that the server holds for the history.</summary>
    private static int DeliverLate(HistoryStore store, Workspace workspace)
    {
        if (store.Server is null)
        {
            return 0;
        }

        var link = new Link(store, TimeSpan.Zero, _ => { }, CancellationToken.None);
        int batches = new Spool(link, workspace.StateFolder, Terminal.Warn).Flush();
        Outcomes.Record(link, null);
        return batches;
    }

    private static void Show(
        ParseResult parsed,
        string? cycle,
        List<List<Attempt>> added,
        int repeats,
        int late,
        Gathering? gathering
    )
    {
        int Count(Outcome outcome) => added.Sum(report => report.Count(attempt => attempt.Outcome == outcome));
        (int passed, int failed, int skipped) = (Count(Outcome.Passed), Count(Outcome.Failed), Count(Outcome.Skipped));
        int flaky = added.Sum(report => report.Count(attempt => attempt is { Outcome: Outcome.Passed, Retry: > 0 }));
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteString("cycle", cycle);
                json.WriteNumber("reports", added.Count);
                json.WriteNumber("alreadyRecorded", repeats);
                json.WriteNumber("results", passed + failed + skipped);
                json.WriteNumber("passed", passed);
                json.WriteNumber("failed", failed);
                json.WriteNumber("skipped", skipped);
                json.WriteNumber("flaky", flaky);
                json.WriteNumber("lateBatches", late);
                if (gathering is not null)
                {
                    GatheringView.Write(json, gathering);
                }
            });
            return;
        }

        Terminal.Out.Line(
            added.Count > 0
                    ? $"Recorded {Wording.Count(passed + failed + skipped, "result")} from {Wording.Count(added.Count, "report")} in cycle {cycle}: {passed:N0} passed, {failed:N0} failed, {skipped:N0} skipped."
                : late > 0 ? "Recorded no reports."
                : "Nothing new to record.",
            flaky > 0 ? $" Flaky: {flaky:N0}." : "",
            repeats > 0 ? $" Already recorded: {Wording.Count(repeats, "report")}." : "",
            late > 0 ? $" Batches that had waited on disk and are now delivered: {late:N0}." : ""
        );
        if (gathering is not null)
        {
            GatheringView.Print(gathering);
        }
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        SavedPlan? plan = parsed.GetValue(_plan) is { } planFile ? SavedPlan.Read(planFile, Terminal.Warn) : null;
        string[] sources =
            parsed.GetValue(_reports) is [_, ..] named ? named
            : Directory.Exists(workspace.ResultsFolder) ? [workspace.ResultsFolder]
            : plan is not null || History.Postgres.PostgresUrl.Names(workspace.StorePath) ? []
            : throw new InputException(
                "record needs a report",
                "name files, folders or globs; see 'winnow record --help'"
            );
        Task<string?> commit = parsed.GetValue(_commit) is { } given
            ? Task.FromResult<string?>(given)
            : Task.Run(() => Git.HeadAsync(workspace.Root));
        List<string> changes = await RankingOptions.ReadChangesAsync(parsed, workspace);

        // Earlier cycles are learned while the reports are read.
        var shards = new ShardPile(Terminal.Warn);
        Task<List<Report>> reading = Task.Run(() =>
            ReportFinder.ReadAll(sources, Terminal.Warn, shards.TryAdd, mayBeEmpty: plan is not null)
        );
        using HistoryStore store = HistoryStore.Create(workspace.StorePath);
        int late = DeliverLate(store, workspace);
        workspace.RefreshCheckpoints(store);
        List<Report> reports = await reading;
        reports
            .FindAll(report => report.Attempts.Count == 0)
            .ForEach(report => Terminal.Warn($"{report.Path} holds no results"));
        reports.RemoveAll(report => report.Attempts.Count == 0);

        string? name = parsed.GetValue(CommonOptions.Cycle);
        var cycle = Cycle.Begin(name ?? shards.All.FirstOrDefault()?.Cycle.Name, await commit);
        Gathering? gathering =
            plan is null && shards.All.Count == 0
                ? null
                : Gathering.Of(
                    plan,
                    shards.All,
                    reports
                        .SelectMany(report => report.Attempts)
                        .Select(attempt => attempt.Test)
                        .Concat(name is null ? [] : store.Reported(cycle)),
                    name,
                    cycle.Commit
                );
        List<List<Attempt>> added = store.Write(writer =>
        {
            List<List<Attempt>> fresh =
            [
                .. shards.Record(writer, gathering?.Plan),
                .. reports
                    .Where(report => writer.Record(report, cycle, name is not null, parsed.GetValue(_agent)))
                    .Select(report => report.Attempts),
            ];
            if (fresh.Count > 0)
            {
                writer.AddChanges(cycle, changes);
            }

            if (plan is not null && writer.Has(cycle.Name))
            {
                writer.AddPlan(cycle, plan.ToStore(pinned: false), []);
                writer.DropOldPlans();
            }

            return fresh;
        });
        Show(
            parsed,
            added.Count > 0 || shards.All.Count > 0 ? cycle.Name : name,
            added,
            reports.Count + shards.All.Count(shard => shard.Result.Attempts.Any()) - added.Count,
            late,
            gathering
        );
        return gathering is { Complete: false } ? ExitCode.Incomplete : ExitCode.Done;
    }
}

using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class RecordCommand : Command
{
    private readonly Argument<string[]> _reports = new("REPORT") { Description = $"Files, folders or globs of {Report.Formats}", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string> _agent = CommonOptions.Text("--agent", "NAME", "The agent that ran the tests [default: the host named in the report]");
    private readonly Option<string> _commit = CommonOptions.Text("--commit", "ID", "The revision that was tested [default: git's HEAD]");

    public RecordCommand()
        : base("record", CommonOptions.Describe("Store the results in test reports.", "record 'results/**/*.xml' --cycle build-812"))
    {
        Arguments.Add(_reports);
        Array.ForEach([CommonOptions.Cycle, _agent, _commit, RankingOptions.Since, RankingOptions.Changed, CommonOptions.Config, CommonOptions.Store], Options.Add);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        Task<string?> commit = parsed.GetValue(_commit) is { } given ? Task.FromResult<string?>(given) : Task.Run(() => Git.HeadAsync(workspace.Root));
        List<string> changes = await RankingOptions.ReadChangesAsync(parsed, workspace);

        // Earlier cycles are learned while the reports are read.
        Task<List<Report>> reading = Task.Run(() => ReportFinder.ReadAll(parsed.GetRequiredValue(_reports), Terminal.Warn));
        using HistoryStore store = HistoryStore.Create(workspace.StorePath);
        workspace.RefreshCheckpoints(store);
        List<Report> reports = await reading;
        reports.FindAll(report => report.Attempts.Count == 0).ForEach(report => Terminal.Warn($"{report.Path} holds no results"));
        reports.RemoveAll(report => report.Attempts.Count == 0);

        string? name = parsed.GetValue(CommonOptions.Cycle);
        var cycle = Cycle.Begin(name, await commit);
        List<Report> added = store.Write(writer =>
        {
            List<Report> fresh = reports.FindAll(report => writer.Record(report, cycle, name is not null, parsed.GetValue(_agent)));
            if (fresh.Count > 0)
            {
                writer.AddChanges(cycle, changes);
            }

            return fresh;
        });
        int Count(Outcome outcome) => added.Sum(report => report.Attempts.Count(attempt => attempt.Outcome == outcome));
        (int passed, int failed, int skipped) = (Count(Outcome.Passed), Count(Outcome.Failed), Count(Outcome.Skipped));
        int flaky = added.Sum(report => report.Attempts.Count(attempt => attempt is { Outcome: Outcome.Passed, Retry: > 0 }));
        int repeats = reports.Count - added.Count;
        if (parsed.GetValue(CommonOptions.Json))
        {
            JsonOutput.Print(json =>
            {
                json.WriteString("cycle", added.Count > 0 ? cycle.Name : name);
                json.WriteNumber("reports", added.Count);
                json.WriteNumber("alreadyRecorded", repeats);
                json.WriteNumber("results", passed + failed + skipped);
                json.WriteNumber("passed", passed);
                json.WriteNumber("failed", failed);
                json.WriteNumber("skipped", skipped);
                json.WriteNumber("flaky", flaky);
            });
        }
        else
        {
            Terminal.Out.Line(
                added.Count == 0
                    ? "Nothing new to record."
                    : $"Recorded {Wording.Count(passed + failed + skipped, "result")} from {Wording.Count(added.Count, "report")} in cycle {cycle.Name}: {passed:N0} passed, {failed:N0} failed, {skipped:N0} skipped.",
                flaky > 0 ? $" Flaky: {flaky:N0}." : "",
                repeats > 0 ? $" Already recorded: {Wording.Count(repeats, "report")}." : "");
        }

        return ExitCode.Done;
    }
}

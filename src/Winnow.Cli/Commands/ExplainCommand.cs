using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class ExplainCommand : Command
{
    private readonly Argument<string> _test = new("TEST") { Description = "A test's id, or a part that only it has" };

    public ExplainCommand()
        : base(
            "explain",
            CommonOptions.Describe(
                "Say how likely a test is to fail, why, and where the next plan puts it.",
                "explain test_checkout --budget 5m"
            )
        )
    {
        Arguments.Add(_test);
        Array.ForEach([PlanningOptions.Tests, .. PlanningOptions.All], Options.Add);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    /// <summary>The suite as the history last saw it, so that nothing has to be built: the last run's list, and all tests reported since.</summary>
    private static ListedTest[] KnownSuite(HistoryStore store) =>
        store.Snapshot(() =>
        {
            var ids = new HashSet<TestId>();
            foreach (CycleResults cycle in store.Cycles(after: store.PositionBefore(results: 500_000, cycles: 1000)))
            {
                if (cycle.Unrun is not null)
                {
                    ids = [.. cycle.Unrun];
                }

                ids.UnionWith(cycle.Attempts.Select(attempt => attempt.Test));
            }

            return ids.Select(id => new ListedTest(id)).ToArray();
        });

    private static string Find(string typed, string[] ids)
    {
        string[] found = Array.FindAll(ids, id => PytestIds.ReportedForm(id) == PytestIds.ReportedForm(typed))
            is [_, ..] exact
            ? exact[..1]
            : Array.FindAll(ids, id => id.Contains(typed, StringComparison.OrdinalIgnoreCase));
        return found switch
        {
            [string only] => only,
            [] when ids.Length == 0 => throw new InputException(
                "no test is known yet",
                "run or record some, or give the suite with --tests"
            ),
            [] => throw new InputException(
                $"no test is named {Wording.Quote(typed)}",
                ids.Length <= 5000 ? Wording.Suggest(typed, ids) : "give any part of its id"
            ),
            _ => throw new InputException(
                $"{Wording.Quote(typed)} matches {Wording.Some([.. found.Order(StringComparer.Ordinal)])}",
                "give more of the id"
            ),
        };
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        ListedTest[] suite = PlanningOptions.ReadTests(parsed) ?? KnownSuite(store);
        string id = Find(parsed.GetRequiredValue(_test), Array.ConvertAll(suite, test => test.Id.Text));
        Plan plan = Planner.Plan(
            await PlanningOptions.ReadAsync(parsed, workspace, store) with
            {
                Suite = suite,
            },
            store
        );
        new ExplainView(plan, id).Show(parsed.GetValue(CommonOptions.Json));
        return ExitCode.Done;
    }
}

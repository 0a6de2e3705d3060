using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class ExplainCommand : Command
{
    /// <summary>Among more ids than this, looking for a near miss takes too long.</summary>
    private const int MostIdsCompared = 5000;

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
        this.AddOptions([PlanningOptions.Tests, .. PlanningOptions.All]);
        SetAction((parsed, _) => RunAsync(parsed));
    }

    /// <summary>
    /// The suite that <c>plan</c> would list. Where there is none to be had, the history's stands in.
    /// </summary>
    private static async Task<PlanRequest> ListAsync(Workspace workspace, PlanRequest request, HistoryStore store)
    {
        if (workspace.Config.Suites.Length == 0)
        {
            return request with { Suite = KnownSuite.Of(store) };
        }

        try
        {
            return await workspace.ListAsync(request);
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            Terminal.Warn($"{error.Message}. The tests in the history stand in, so the next plan may differ");
            return request with { Suite = KnownSuite.Of(store) };
        }
    }

    private static TestId Find(string typed, TestId[] ids)
    {
        if (ids.Length == 0)
        {
            throw new InputException("no test is known yet", "run or record some, or give the suite with --tests");
        }

        var whole = new TestId(typed);
        if (Array.Find(ids, id => TestId.ByHistoryKey.Equals(id, whole)) is { } exact)
        {
            return exact;
        }

        TestId[] found = Array.FindAll(ids, id => id.Text.Contains(typed, StringComparison.OrdinalIgnoreCase));
        if (found.Length > 1)
        {
            throw new InputException(
                $"{whole.Quoted} matches {Wording.Some(found.Order().ToList())}",
                "give more of the id"
            );
        }

        if (found.Length == 0)
        {
            string remedy =
                ids.Length <= MostIdsCompared
                    ? Wording.Suggest(typed, Array.ConvertAll(ids, id => id.Text))
                    : "give any part of its id";
            throw new InputException($"no test is named {whole.Quoted}", remedy);
        }

        return found[0];
    }

    private async Task<int> RunAsync(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        PlanRequest request = await PlanningOptions.ReadAsync(parsed, workspace);
        request = PlanningOptions.ReadTests(parsed) is { } given
            ? request with
            {
                Suite = given,
            }
            : await ListAsync(workspace, request, store);
        TestId id = Find(parsed.GetRequiredValue(_test), [.. request.Suite.Select(test => test.Id).Distinct()]);

        var view = new ExplainView(new Explanation(PlanningOptions.Plan(request, store), id));
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(view.Write);
        }
        else
        {
            view.Print();
        }

        return ExitCode.Done;
    }
}

using Winnow.Configuration;
using Winnow.History;
using Winnow.Model;

namespace Winnow.Planning;

/// <summary>Plans runs of tests, as <c>winnow plan --tests</c> does.</summary>
public static class Planner
{
    /// <summary>Plans a run of these tests. The same inputs give the same plan, in whatever order they come.</summary>
    /// <exception cref="InputException">
    /// The configuration or store cannot be used, or a test suits no agent.
    /// </exception>
    public static Plan Plan(IEnumerable<string> tests, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(tests);
        ArgumentNullException.ThrowIfNull(options);
        Config config = options.ConfigFile is null
            ? new Config(".", Lab.Plain)
            : Config.Read(options.ConfigFile, _ => { });
        PlanRequest request = config.ToRequest(options.Agents) with
        {
            Suite = [.. tests.Select(id => new ListedTest(new TestId(id)))],
            Budget = options.Budget,
        };
        using HistoryStore store = options.Store is null ? HistoryStore.Empty() : HistoryStore.Open(options.Store);
        return CyclePlanner.Plan(request, store);
    }
}

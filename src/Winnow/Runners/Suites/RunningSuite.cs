using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Suites;

/// <summary>One of several suites, with its runner.</summary>
/// <param name="Name">Its name, for messages.</param>
/// <param name="Prefix">What stands before its ids, and before the names of its groups and compiled code.</param>
/// <param name="Folder">The full path of its folder.</param>
/// <param name="Runner">Knows nothing of the prefix, or of the other suites.</param>
internal sealed record RunningSuite(string Name, IdPrefix Prefix, string Folder, IRunner Runner)
{
    /// <summary>Does some of its runner's work, and says in any error whose it is.</summary>
    public async Task DoAsync(Func<IRunner, Task> work)
    {
        try
        {
            await work(Runner);
        }
        catch (RunnerException error)
        {
            throw new RunnerException($"in the suite {Wording.Quote(Name)}, {error.Message}", error.Output);
        }
    }

    /// <summary>An empty list is refused, since the other suites would hide it.</summary>
    public async Task<ListedTest[]> ListAsync(Agent agent, CancellationToken cancel)
    {
        IReadOnlyList<ListedTest> listed = [];
        await DoAsync(async runner => listed = IRunner.RequireSome(await runner.ListAsync(agent, cancel)));
        return [.. listed.Select(WithPrefix)];
    }

    private ListedTest WithPrefix(ListedTest test) =>
        test with
        {
            Id = Prefix.Add(test.Id),
            Group = test.Group is null ? null : Prefix.Add(test.Group),
            Unit = test.Unit is null ? null : Prefix.Add(test.Unit),
        };
}

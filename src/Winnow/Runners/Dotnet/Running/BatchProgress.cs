using Winnow.Model;
using Winnow.Runners.Dotnet.Listing;

namespace Winnow.Runners.Dotnet.Running;

/// <summary>
/// Joins what the modules of a batch report. An id may stand for a test in several, and has its result when the last
/// has given one. Safe for several threads.
/// </summary>
/// <param name="batch">The batch.</param>
/// <param name="tests">Those of its tests that run now.</param>
/// <param name="modules">All the modules.</param>
internal sealed class BatchProgress(BatchRun batch, HashSet<TestId> tests, ListedModule[] modules)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<ListedModule, HashSet<TestId>> _running = [];

    private readonly Dictionary<ListedModule, HashSet<TestId>> _unfinished = modules.ToDictionary(
        listed => listed,
        listed => listed.Cases.Select(test => test.Key).Where(tests.Contains).ToHashSet()
    );

    public BatchRun Batch => batch;

    /// <summary>The tests of the batch that a module has yet to finish, in listed order.</summary>
    public List<TestId> Unfinished(ListedModule listed)
    {
        lock (_gate)
        {
            return [.. listed.Cases.Select(test => test.Key).Where(_unfinished[listed].Contains)];
        }
    }

    /// <summary>Whether a failure must name its module, because another has the same tests.</summary>
    public bool IsAmbiguous(ListedModule listed, TestId test) =>
        Array.Exists(modules, other =>
            other != listed && (other.Module.Project == listed.Module.Project || other.Cases.Contains(test))
        );

    /// <summary>Names all the tests that a module is running now.</summary>
    public void Running(ListedModule listed, IEnumerable<TestId> running)
    {
        lock (_gate)
        {
            _running[listed] = [.. running];
            AnnounceRunning();
        }
    }

    /// <param name="listed">The module.</param>
    /// <param name="row">A row of a test.</param>
    /// <param name="isLast">Whether the module has no more rows of that test.</param>
    public void Report(ListedModule listed, TestResult row, bool isLast)
    {
        lock (_gate)
        {
            if (isLast)
            {
                _unfinished[listed].Remove(row.Test);
            }

            batch.Report(row with { Partial = _unfinished.Values.Any(left => left.Contains(row.Test)) });
        }
    }

    private void AnnounceRunning() => batch.Running(_running.Values.SelectMany(running => running));
}

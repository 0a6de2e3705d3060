using Winnow.Model;

namespace Winnow.Runners.Pytest;

/// <summary>Which of a process's own tests stand for a batch's, where it has collected them under other ids.</summary>
/// <remarks>
/// Nothing says which new case of a function is which listed one. So a batch that wants one of them runs them all, and
/// they are paired in order. One listed case is the function's anchor: it gets the cases that are left over as further
/// rows. If it has failed before, it gets any new failure too, so that no failure escapes its retry by changing places.
/// </remarks>
internal sealed class RowMap
{
    /// <summary>The listed test that each of the process's own is reported as.</summary>
    private readonly OrderedDictionary<TestId, TestId> _listedIds = [];

    /// <summary>The anchor that takes over the failure of each of the process's own tests, where one does.</summary>
    private readonly Dictionary<TestId, TestId> _anchors = [];

    /// <summary>How many rows of each anchor are still to come.</summary>
    private readonly Dictionary<TestId, int> _rowsToCome = [];

    /// <param name="wanted">The batch's tests.</param>
    /// <param name="suite">The tests of the run.</param>
    /// <param name="own">What the process has collected.</param>
    /// <param name="failed">The tests that have failed so far in the run.</param>
    public RowMap(TestId[] wanted, IReadOnlySet<TestId> suite, WorkerListing own, IEnumerable<TestId> failed)
    {
        ILookup<TestId, TestId> unlisted = own
            .Places.Keys.Where(test => !suite.Contains(test))
            .ToLookup(VolatileIds.FunctionOf);
        foreach (TestId test in wanted.Where(own.Places.ContainsKey))
        {
            _listedIds[test] = test;
        }

        if (unlisted.Count == 0 && _listedIds.Count == wanted.Length)
        {
            return;
        }

        HashSet<TestId> failedBefore = [.. failed];
        foreach (IGrouping<TestId, TestId> function in wanted.GroupBy(VolatileIds.FunctionOf))
        {
            TestId[] absent = [.. function.Where(test => !own.Places.ContainsKey(test))];
            TestId[] anchorFirst = [.. absent.OrderByDescending(failedBefore.Contains), .. function];
            Pair(absent, [.. unlisted[function.Key]], anchorFirst[0], failedBefore);
        }
    }

    /// <summary>The tests that the process is to run, by its own ids.</summary>
    public IReadOnlyCollection<TestId> Own => _listedIds.Keys;

    /// <summary>Listed tests of which the process has nothing.</summary>
    public List<TestId> Lost { get; } = [];

    /// <summary>Listed cases of a function that has other and fewer cases in this process, all of which run.</summary>
    public List<TestId> Surplus { get; } = [];

    public TestId ListedIdOf(TestId own) => _listedIds.GetValueOrDefault(own, own);

    /// <summary>What to report for the result of one of the process's own tests.</summary>
    public TestResult[] RowsOf(TestResult own)
    {
        TestResult row = own with { Test = ListedIdOf(own.Test) };
        if (!_anchors.TryGetValue(own.Test, out TestId? anchor))
        {
            return [Counted(row)];
        }

        TestResult taken = Counted(own with { Test = anchor, Duration = 0, SetUp = 0, Reruns = 0 });
        return [own.Outcome == Outcome.Failed ? row with { Outcome = Outcome.Passed, Output = null } : row, taken];
    }

    private TestResult Counted(TestResult row)
    {
        if (!_rowsToCome.TryGetValue(row.Test, out int rows))
        {
            return row;
        }

        _rowsToCome[row.Test] = rows - 1;
        return row with { Partial = rows > 1 };
    }

    private void Pair(TestId[] absent, TestId[] renamed, TestId anchor, HashSet<TestId> failedBefore)
    {
        if (renamed.Length == 0)
        {
            Lost.AddRange(absent);
            return;
        }

        int rows = _listedIds.ContainsKey(anchor) ? 1 : 0;
        foreach ((int index, TestId own) in renamed.Index())
        {
            TestId listed = index < absent.Length ? absent[index] : anchor;
            _listedIds[own] = listed;
            if (failedBefore.Contains(anchor) && !failedBefore.Contains(listed))
            {
                _anchors[own] = anchor;
            }

            rows += listed == anchor || _anchors.ContainsKey(own) ? 1 : 0;
        }

        _rowsToCome[anchor] = rows;
        Surplus.AddRange(absent.Skip(renamed.Length).Where(test => test != anchor || rows == 0));
    }
}

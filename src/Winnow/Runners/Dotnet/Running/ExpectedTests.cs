using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Runners.Dotnet.Listing;

namespace Winnow.Runners.Dotnet.Running;

/// <summary>
/// The checks by which <c>dotnet test</c> fails a run that has too few tests. Safe for several threads.
/// </summary>
/// <param name="modules">All the modules.</param>
/// <param name="least">How many rows they must have together.</param>
internal sealed class ExpectedTests(ListedModule[] modules, int least)
{
    private readonly ConcurrentDictionary<TestId, int> _rows = [];

    public void Count(BatchRun batch)
    {
        if (least > 0)
        {
            batch.Results().ForEach(result => _rows[result.Test] = result.Rows);
        }
    }

    public IEnumerable<RunnerException> Problems(Action<string> notice)
    {
        foreach (TestModule empty in modules.Where(IsWronglyEmpty).Select(listed => listed.Module))
        {
            string remedy = empty.Platform is null
                ? "TreatNoTestsAsError makes that an error"
                : "dotnet test fails for that without --ignore-exit-code 8";
            yield return new RunnerException($"{empty.Title} has no test to run, and {remedy}");
        }

        if (least > 0 && Shortfall(notice) is { } shortfall)
        {
            yield return shortfall;
        }
    }

    private static bool IsWronglyEmpty(ListedModule listed)
    {
        if (listed.Cases.Count > 0)
        {
            return false;
        }

        return listed.Module.Platform is { } platform
            ? listed.Module.HasTypedFilter && !platform.IgnoresNoTests
            : new RunSettings(listed.Module).TreatsNoTestsAsError;
    }

    /// <summary>A test that has not run counts with its listed rows, though it may make more.</summary>
    private RunnerException? Shortfall(Action<string> notice)
    {
        IEnumerable<TestCase> cases = modules.SelectMany(listed => listed.Cases.SelectMany(test => test));
        int unrun = cases.Count(test => !_rows.ContainsKey(test.Id));
        int rows = _rows.Values.Sum() + unrun;
        if (rows >= least)
        {
            return null;
        }

        if (unrun == 0)
        {
            return new RunnerException($"{rows} tests ran, but --minimum-expected-tests is {least}");
        }

        notice($"--minimum-expected-tests is not checked, because not all tests ran here; {rows} are known");
        return null;
    }
}

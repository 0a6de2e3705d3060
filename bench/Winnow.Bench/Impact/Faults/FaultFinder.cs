using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Impact.Faults;

/// <summary>Runs the whole suite on each candidate, and keeps those that some of its tests notice.</summary>
/// <param name="project">Where it looks.</param>
/// <param name="candidates">What it tries.</param>
/// <param name="found">What has been found so far.</param>
/// <param name="path">Where that is saved after each try, so that an interrupted search loses nothing.</param>
internal sealed class FaultFinder(Project project, Candidates candidates, FaultFile found, string path)
{
    private const int MostTriesForEachFault = 6;

    // A run that takes longer than this has hung. It has to build, and to run its failures again.
    private const double HungAfterRuns = 4;
    private const double BuildSeconds = 15;

    private TimeSpan Limit => TimeSpan.FromSeconds((HungAfterRuns * project.RunSeconds) + BuildSeconds);

    /// <summary>Goes on until there are so many faults of a kind, or there is no more to try.</summary>
    public void Find(FaultKind kind, int wanted)
    {
        int tried = found.Tried.GetValueOrDefault(kind);
        using IEnumerator<Fault> next = candidates.Of(kind, tried).GetEnumerator();
        while (found.Of(kind).Count() < wanted && tried < MostTriesForEachFault * wanted && next.MoveNext())
        {
            Fault candidate = next.Current;
            (string[] failing, string outcome) = project.Tree.With(candidate.Patch, Try);
            if (failing.Length > 0)
            {
                found.Faults.Add(candidate with { Failing = failing });
            }

            found.Tried[kind] = ++tried;
            found.Save(path);
            project.Say($"{candidate.Name}: {outcome}");
        }
    }

    /// <summary>A test that passes when it is tried again is flaky, and does not count.</summary>
    private (string[] Failing, string Outcome) Try()
    {
        string[] arguments = ["run", "--json", "--retries", "1", "--store", project.EmptyStore("throw-away")];
        FinishedRun process = project.Winnow.Start("truth", arguments, Limit);
        if (process.TimedOut)
        {
            return ([], "hangs");
        }

        if (process.Output is "")
        {
            return ([], "ends the run");
        }

        var run = new SuiteRun(process);
        if (!run.IsComplete || !project.Green.IsSubsetOf(run.Tests("passed", "failed", "flaky", "skipped")))
        {
            return ([], "does not build, or loses tests");
        }

        string[] failing = [.. run.Tests("failed").Where(project.Green.Contains).Order(StringComparer.Ordinal)];
        return failing.Length == project.Green.Count ? ([], "fails every test") : (failing, $"fails {failing.Length}");
    }
}

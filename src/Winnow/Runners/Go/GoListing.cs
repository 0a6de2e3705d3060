using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>
/// Lists one module's tests with <c>go test -list</c>, which links every package's tests. TestMain may print too, even
/// on the line of a name. Where it does, a second listing that matches no test shows which of the seeming names are
/// only its output.
/// </summary>
/// <param name="goTest">Makes the command from further flags.</param>
/// <param name="agent">The agent that lists.</param>
internal sealed partial class GoListing(Func<string[], Launch> goTest, Agent agent)
{
    private const string NoTest = "^$";

    /// <summary>The tests whose names match a regular expression.</summary>
    public async Task<List<TestId>> ReadAsync(string pattern, CancellationToken cancel)
    {
        List<GoEvent> listing = await ListAsync(pattern, cancel);
        List<GoEvent> noise = [];
        if (listing.Exists(HasOtherOutput))
        {
            noise = await ListAsync(NoTest, cancel);
        }

        return [.. TestsIn(listing).Except(TestsIn(noise))];
    }

    private static bool HasOtherOutput(GoEvent line)
    {
        bool isBareName = TestName().Match(line.Output).Value == line.Output.TrimEnd();
        return !isBareName && !VerdictOrBenchmark().IsMatch(line.Output);
    }

    private static IEnumerable<TestId> TestsIn(List<GoEvent> lines)
    {
        foreach (GoEvent line in lines)
        {
            Match name = TestName().Match(line.Output);
            if (name.Success && !VerdictOrBenchmark().IsMatch(line.Output))
            {
                yield return GoIds.Of(line.Package, name.Value);
            }
        }
    }

    /// <summary>A failed listing's output as plain text, without the names that it listed.</summary>
    private static string ErrorsIn(string output)
    {
        IEnumerable<string> lines = output.Split('\n').Select(line => GoEvent.Parse(line)?.Output ?? $"{line}\n");
        return string.Concat(lines.Where(line => TestName().Match(line) is not { Success: true, Index: 0 }));
    }

    /// <summary>The name of a test, example or fuzz test at the end of a line.</summary>
    [GeneratedRegex(@"(Test|Example|Fuzz)(?!\p{Ll})\w*(?=\r?$)")]
    private static partial Regex TestName();

    /// <summary>A package's closing line, or the name of a benchmark.</summary>
    [GeneratedRegex(@"^(ok|\?) +\t|^Benchmark\w*\r?$")]
    private static partial Regex VerdictOrBenchmark();

    private async Task<List<GoEvent>> ListAsync(string pattern, CancellationToken cancel)
    {
        Launch list = goTest([$"-list={pattern}"]);
        try
        {
            string output = await list.ReadAsync(agent, "the build", cancel);
            return [.. output.Split('\n').Select(GoEvent.Parse).OfType<GoEvent>()];
        }
        catch (RunnerException error)
        {
            throw new RunnerException(error.Message, ErrorsIn(error.Output));
        }
    }
}

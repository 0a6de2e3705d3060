using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Covering;
using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary><c>winnow cover</c>: weighted set cover over a file of what each test covers.</summary>
internal sealed class CoverCommand : Command
{
    /// <summary>The cost of a test for which the file gives none.</summary>
    private const double DefaultCost = 1;

    /// <summary>The solver counts costs in millionths, or a multiple of them.</summary>
    private const int CostDecimals = 6;

    private readonly Argument<string?> _matrix = new("MATRIX")
    {
        Description =
            "What each test covers: a file of coverage.py, lcov or Stryker, a CSV, 'test: item item' lines, "
            + "an OR-Library file or a store [default: the map in your own store]",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<bool> _byDuration = new("--by-duration")
    {
        Description = "Take each test's duration in the history as its cost",
    };

    public CoverCommand()
        : base(
            "cover",
            CommonOptions.Describe(
                "Find the cheapest tests that together cover every item.",
                "cover coverage.txt --by-duration"
            )
        )
    {
        Arguments.Add(_matrix);
        Options.Add(CommonOptions.TimeLimit);
        Options.Add(_byDuration);
        Options.Add(CommonOptions.Seed);
        Options.Add(CommonOptions.Config);
        Options.Add(CommonOptions.Store);
        SetAction(Run);
    }

    /// <summary>Each test's expected seconds, from the history.</summary>
    private static Dictionary<string, double> KnownDurations(ParseResult parsed, IReadOnlyList<string> tests)
    {
        using HistoryStore store = HistoryStore.Open(new Workspace(parsed).StorePath);
        Ranker ranker = Checkpoints.Restore(store, new RankerSettings());
        string[] keys = [.. tests.Select(test => new TestId(test).HistoryKey)];
        Assessment known = ranker.Model.Assess(keys, []);

        string[] untimed = [.. tests.Where((_, test) => !known.IsTimed(test))];
        if (untimed.Length > 0)
        {
            Terminal.Warn($"never timed, and so taken to be typical: {Wording.Some(untimed)}");
        }

        return tests.Zip(known.Durations).ToDictionary();
    }

    private static void PrintJson(Answer answer)
    {
        Terminal.Json(json =>
        {
            json.WriteNumber("cost", answer.Cost);
            json.WriteNumber("lowerBound", answer.LowerBound);
            json.WriteString("status", answer.Optimal ? "optimal" : "feasible");
            json.WriteStrings("selected", answer.Selected);
        });
    }

    /// <summary>Standard output gets only the tests, and standard error the summary.</summary>
    private static void PrintText(Answer answer, int testCount, int itemCount)
    {
        foreach (string test in answer.Selected)
        {
            Terminal.Out.Line(test);
        }

        Terminal.Out.Flush();
        string less = answer.Optimal ? "less" : $"less than {answer.LowerBound:#,0.###}";
        string summary =
            $"{answer.Selected.Length:N0} of {Wording.Count(testCount, "test")} "
            + $"cover {Wording.Count(itemCount, "item")} at a cost of {answer.Cost:#,0.###}. No cover costs {less}.";
        Terminal.Error.Line((summary, Tone.Strong));
    }

    private void Run(ParseResult parsed)
    {
        CoverFile file = new Workspace(parsed).ReadCover(parsed.GetValue(_matrix));
        Dictionary<string, double>? durations = parsed.GetValue(_byDuration)
            ? KnownDurations(parsed, file.Tests)
            : null;
        double? CostOf(string test) => durations?[test] ?? file.CostOf(test) ?? DefaultCost;

        (CoverProblem problem, string[] tests, double unit) = file.Pose(CostOf);
        Cover cover = CoverSolver.Solve(problem, parsed.TimeLeft(), parsed.ReadSeed());
        var answer = new Answer(
            Selected: Array.ConvertAll(cover.Sets, set => tests[set]),
            Cost: Math.Round(cover.Cost * unit, CostDecimals),
            LowerBound: Math.Round(cover.LowerBound * unit, CostDecimals),
            cover.Optimal
        );
        if (parsed.GetValue(CommonOptions.Json))
        {
            PrintJson(answer);
        }
        else
        {
            PrintText(answer, tests.Length, file.ItemCount);
        }
    }

    /// <summary>A cover in the user's own names and unit of cost.</summary>
    private sealed record Answer(string[] Selected, double Cost, double LowerBound, bool Optimal);
}

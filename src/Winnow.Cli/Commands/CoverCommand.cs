using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Covering;
using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class CoverCommand : Command
{
    private readonly Argument<string> _matrix = new("MATRIX")
    {
        Description = "What each test covers: CSV, 'test: item item' lines, or an OR-Library file",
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
        Array.ForEach<Option>(
            [CommonOptions.TimeLimit, _byDuration, CommonOptions.Seed, CommonOptions.Config, CommonOptions.Store],
            Options.Add
        );
        SetAction(Run);
    }

    private static Dictionary<string, double> KnownDurations(ParseResult parsed, IReadOnlyList<string> tests)
    {
        using HistoryStore store = HistoryStore.Open(new Workspace(parsed).StorePath);
        Assessment known = Checkpoints
            .Restore(store, new RankerSettings())
            .Model.Assess([.. tests.Select(PytestIds.ReportedForm)], []);
        if (tests.Where((_, test) => !known.IsTimed(test)).ToArray() is [_, ..] untimed)
        {
            Terminal.Warn($"never timed, and so taken to be typical: {Wording.Some(untimed)}");
        }

        return tests.Zip(known.Durations).ToDictionary();
    }

    private void Run(ParseResult parsed)
    {
        CoverFile file = CoverFile.Read(parsed.GetRequiredValue(_matrix), Terminal.Warn);
        Dictionary<string, double>? durations = parsed.GetValue(_byDuration)
            ? KnownDurations(parsed, file.Tests)
            : null;
        (CoverProblem problem, string[] tests, double unit) = file.Pose(test =>
            durations?[test] ?? file.CostOf(test) ?? 1
        );
        Cover cover = CoverSolver.Solve(problem, parsed.TimeLeft(), parsed.ReadSeed());
        (double cost, double bound) = (Math.Round(cover.Cost * unit, 6), Math.Round(cover.LowerBound * unit, 6));
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteNumber("cost", cost);
                json.WriteNumber("lowerBound", bound);
                json.WriteString("status", cover.Optimal ? "optimal" : "feasible");
                json.WriteStrings("selected", cover.Sets.Select(set => tests[set]));
            });
            return;
        }

        Array.ForEach(cover.Sets, set => Terminal.Out.Line(tests[set]));
        Terminal.Out.Flush();
        Terminal.Error.Line(
            (
                $"{cover.Sets.Length:N0} of {Wording.Count(tests.Length, "test")} cover {Wording.Count(file.ItemCount, "item")} at a cost of {cost:#,0.###}. No cover costs {(cover.Optimal ? "less" : $"less than {bound:#,0.###}")}.",
                Tone.Strong
            )
        );
    }
}

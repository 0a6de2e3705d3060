using Winnow.Bench.Checkouts;
using Winnow.Bench.Verdicts.Tools;

namespace Winnow.Bench.Verdicts;

/// <summary>
/// The three rounds on one checkout: clean, with a failure planted, and clean again. They share one fresh history.
/// </summary>
/// <remarks>
/// An untimed run follows each change of the source, so that neither side pays for the build. Before the last round
/// that run is winnow's, and winnow goes first, so a build that it fails to refresh shows as a difference.
/// </remarks>
internal sealed class Trial(Checkout checkout, Shell shell, WinnowTool winnow, string runner)
{
    /// <summary>Each try costs a build and a run of the suite.</summary>
    private const int MostTriesToPlant = 4;

    private readonly BareTool _tool = BareTool.For(runner, checkout);
    private readonly List<Round> _rounds = [];

    public string Runner => runner;

    public IReadOnlyList<Round> Rounds => _rounds;

    public static Trial Run(Checkout checkout, Shell shell, WinnowTool winnow)
    {
        using var config = new CheckoutConfig(checkout, winnow.Program);
        File.Copy(config.Path, shell[CheckoutConfig.Name]);
        var trial = new Trial(checkout, shell, winnow, config.Read(settings => settings.RequiredString("runner")));
        trial.RunRounds();
        return trial;
    }

    /// <summary>The tests that passed, from the middle of the suite on, and then those before it.</summary>
    private static IEnumerable<Row> FromTheMiddle(BareRun run)
    {
        Row[] passed =
        [
            .. run
                .Rows.Where(row => run.VerdictOn(row.Test) == Verdict.Passed)
                .DistinctBy(row => row.Test)
                .OrderBy(row => row.Test, StringComparer.Ordinal),
        ];
        int middle = passed.Length / 2;
        return [.. passed[middle..], .. passed[..middle]];
    }

    private void RunRounds()
    {
        BareRun clean = RunBare("warm-up-bare");
        if (clean.Rows.Length == 0)
        {
            throw new CannotCompareException($"the bare command reported no test: {clean.Process.LastWords}");
        }

        winnow.WarmUp("warm-up-winnow");
        RunRound(winnowFirst: true);

        using (PlantFailure(clean))
        {
            RunRound(winnowFirst: false);
        }

        winnow.WarmUp("restored-winnow");
        RunRound(winnowFirst: true);
    }

    private void RunRound(bool winnowFirst)
    {
        string name = $"round-{_rounds.Count + 1}";
        BareRun? bare = winnowFirst ? null : RunBare($"{name}-bare");
        Answer answer = winnow.Run($"{name}-winnow", _tool);
        bare ??= RunBare($"{name}-bare");

        _rounds.Add(new Round(Fold(bare.Answer, answer), Fold(answer, bare.Answer), winnow.MayLeaveTestsOut));
    }

    /// <summary>Merges the cases that the other side knows only as one test.</summary>
    private Answer Fold(Answer answer, Answer other)
    {
        string CommonName(string test) =>
            _tool.WiderNames(test).Prepend(test).FirstOrDefault(other.Verdicts.ContainsKey, test);

        IEnumerable<Row> rows = answer.Verdicts.Select(test => new Row(CommonName(test.Key), test.Value));
        return Answer.Of(answer.Process, rows) with { Problems = answer.Problems };
    }

    /// <summary>Makes a passing test fail, as the bare tool confirms, until the result is disposed.</summary>
    private IDisposable PlantFailure(BareRun clean)
    {
        IEnumerable<(Row Row, Edit Edit)> candidates = FromTheMiddle(clean)
            .SelectMany(row => _tool.EditsThatFail(row).Take(1).Select(edit => (row, edit)))
            .DistinctBy(candidate => candidate.edit.File)
            .Take(MostTriesToPlant);
        foreach ((int index, (Row row, Edit edit)) in candidates.Index())
        {
            if (TryToPlant(edit, row.Test, $"planted-{index + 1}-bare") is { } planted)
            {
                Console.Error.WriteLine($"{checkout.Name}: {row.Test} now fails");
                return planted;
            }
        }

        throw new CannotCompareException("no passing test could be made to fail");
    }

    private IDisposable? TryToPlant(Edit edit, string test, string name)
    {
        IDisposable planted = edit.Apply();
        bool wentRed = false;
        try
        {
            BareRun run = RunBare(name);
            wentRed = run.Process.ExitCode != 0 && run.VerdictOn(test) == Verdict.Failed;
            return wentRed ? planted : null;
        }
        finally
        {
            if (!wentRed)
            {
                planted.Dispose();
            }
        }
    }

    private BareRun RunBare(string name)
    {
        Additions additions = _tool.PrepareReport(shell[name]);
        FinishedRun run = shell.Run(name, checkout.BareCommand ?? _tool.UsualCommand, additions);
        return new BareRun(run, [.. _tool.Read(run)]);
    }

    private sealed record BareRun(FinishedRun Process, Row[] Rows)
    {
        public Answer Answer { get; } = Answer.Of(Process, Rows);

        public Verdict VerdictOn(string test) => Answer.Verdicts.GetValueOrDefault(test, Verdict.NoResult);
    }
}

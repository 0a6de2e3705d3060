namespace Winnow.Bench.Verdicts;

/// <summary>What the bare tool and winnow said of the same source.</summary>
/// <param name="Bare">The tool's answer, which is right by definition.</param>
/// <param name="Winnow">winnow's answer.</param>
/// <param name="MayLeaveTestsOut">Whether winnow had a budget, so that only the tests that it ran count.</param>
internal sealed record Round(Answer Bare, Answer Winnow, bool MayLeaveTestsOut)
{
    private const int Green = 0;
    private const int TestFailed = 1;

    public string[] Differences => field ??= [.. ExitDifference(), .. TestDifferences()];

    private static string Describe(Verdict? verdict) =>
        verdict switch
        {
            null => "absent",
            Verdict.LeftOut => "left out",
            Verdict.NoResult => "without a result",
            _ => $"{verdict}".ToLowerInvariant(),
        };

    private static Verdict? VerdictOn(string test, Answer answer) =>
        answer.Verdicts.TryGetValue(test, out Verdict verdict) ? verdict : null;

    private bool Counts(string test) => !MayLeaveTestsOut || VerdictOn(test, Winnow) != Verdict.LeftOut;

    private string[] ExitDifference()
    {
        if (ExitCodesAgree())
        {
            return [];
        }

        string codes = $"exit code {Bare.Process.ExitCode} from the tool, {Winnow.Process.ExitCode} from winnow";
        return [string.Join(": ", [codes, .. Winnow.Problems]).ReplaceLineEndings(" ")];
    }

    private bool ExitCodesAgree()
    {
        int code = Winnow.Process.ExitCode;
        if (Bare.Process.ExitCode == Green)
        {
            return code == Green;
        }

        string[] failed = [.. Bare.Verdicts.Where(test => test.Value == Verdict.Failed).Select(test => test.Key)];
        if (failed.Length == 0)
        {
            // A check over the whole suite has failed, such as one of coverage. A part of the suite cannot make it.
            return code != Green || !Winnow.Verdicts.Keys.All(Counts);
        }

        return code == (failed.Any(Counts) ? TestFailed : Green);
    }

    private IEnumerable<string> TestDifferences()
    {
        // A run that listed nothing is one difference, which the exit code shows.
        if (Winnow.Verdicts.Count == 0 && !ExitCodesAgree())
        {
            yield break;
        }

        foreach (string test in Bare.Verdicts.Keys.Union(Winnow.Verdicts.Keys).Where(Counts).Order())
        {
            Verdict? bare = VerdictOn(test, Bare);
            Verdict? winnow = VerdictOn(test, Winnow);
            if (bare != winnow)
            {
                yield return $"`{test}` is {Describe(bare)} for the tool, {Describe(winnow)} for winnow";
            }
        }
    }
}

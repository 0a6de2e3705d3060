using System.Numerics;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Ranking;

/// <summary>A piece of evidence in plain words, and by how much it multiplies the odds of failing over the suite's average.</summary>
internal sealed record Reason(string Text, double Factor);

/// <summary>Says why the model gives a test its chance.</summary>
internal static class Reasons
{
    /// <summary>Evidence that moves the odds by less than this is not mentioned.</summary>
    private const double Noticeable = 1.15;

    /// <summary>The reasons, strongest first.</summary>
    public static List<Reason> For(FailureModel model, Assessment tests, int test)
    {
        double Effect(params Feature[] features) =>
            Math.Exp(
                features.Sum(feature =>
                {
                    double mean = Enumerable
                        .Range(0, tests.Count)
                        .Average(other => tests.Evidence[(other * Features.Count) + (int)feature]);
                    return model.Weights[(int)feature]
                        * (tests.Evidence[(test * Features.Count) + (int)feature] - mean);
                })
            );
        TestMemory memory = tests.Memories[test];
        int streak = BitOperations.TrailingZeroCount(~memory.Recent);
        int idle = tests.Cycle - 1 - memory.LastCycle;
        var reasons = new List<Reason>();
        void Add(bool applies, string text, params Feature[] features) =>
            reasons.AddRange(applies ? [new Reason(text, Effect(features))] : []);

        Add(
            tests.IsNew(test),
            tests.RenamedFrom.TryGetValue(tests.Keys[test], out string? old)
                ? $"It seems to be {Wording.Quote(old)} under a new name"
                : "It is new",
            Feature.New
        );
        Add(
            memory.Runs > 0,
            streak > 1 ? $"It failed its last {streak} runs"
                : streak == 1 ? "It failed its last run"
                : memory.Failures + memory.Flakes == 0 ? "It passed its last run"
                : memory.RunsSinceFailure == 0 ? "It needed a retry in its last run"
                : $"It has passed {Wording.Count(memory.RunsSinceFailure, "run")} since it last failed",
            Feature.FailedLast,
            Feature.FailedBefore,
            Feature.Recency
        );
        Add(
            memory.Runs > 0,
            $"It failed {memory.Failures:N0} of {Wording.Count(memory.Runs, "run")}{(memory.Flakes > 0 ? $" and was flaky in {memory.Flakes:N0}" : "")}",
            Feature.RecentBlame,
            Feature.LongBlame,
            Feature.FailureRate
        );
        Add(
            !memory.IsNew && !memory.FailedLast,
            idle == 0 ? "It ran in the last cycle" : $"It has not run for {Wording.Count(idle, "cycle")}",
            Feature.Idle,
            Feature.PassedOver
        );
        Add(
            memory.Company != 0,
            $"Tests that usually fail with it have {(memory.Company > 0 ? "failed" : "passed")} since it last ran",
            Feature.Company
        );
        Add(
            tests.IsTimed(test),
            $"It takes {(tests.Durations[test] > tests.MeanDuration ? "longer" : "less time")} than the average test, and long tests fail {(model.Weights[(int)Feature.Duration] > 0 ? "more" : "less")} often",
            Feature.Duration
        );
        Add(
            tests.Suspects.TryGetValue((test, Feature.ChangeLink), out string? linked),
            $"It has broken before when {linked} changed",
            Feature.ChangeLink
        );
        Add(
            tests.Suspects.TryGetValue((test, Feature.ChangeName), out string? alike),
            $"Its name is like that of {alike}, which changed",
            Feature.ChangeName
        );
        return
        [
            .. reasons
                .Where((reason, place) => place < 2 || Math.Abs(Math.Log(reason.Factor)) >= Math.Log(Noticeable))
                .OrderByDescending(reason => Math.Abs(Math.Log(reason.Factor))),
        ];
    }
}

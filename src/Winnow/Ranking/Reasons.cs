using System.Numerics;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Ranking;

/// <summary>
/// Says why the model gives a test its chance. A score is a weighted sum of features, so each reason's effect is what
/// its features add to the test's score beyond what they add to the average test's.
/// </summary>
internal sealed class Reasons
{
    /// <summary>Evidence that moves the odds by less than this factor is not mentioned.</summary>
    private const double NoticeableFactor = 1.15;

    /// <summary>The first reasons found describe the test's record, and this many are given however weak.</summary>
    private const int AlwaysMentioned = 2;

    private readonly FailureModel _model;
    private readonly Assessment _tests;
    private readonly int _test;
    private readonly TestMemory _memory;
    private readonly List<Reason> _found = [];

    private Reasons(FailureModel model, Assessment tests, int test)
    {
        _model = model;
        _tests = tests;
        _test = test;
        _memory = tests.Memories[test];
    }

    /// <summary>The reasons, strongest first.</summary>
    public static List<Reason> For(FailureModel model, Assessment tests, int test)
    {
        List<Reason> found = new Reasons(model, tests, test).FindAll();
        IEnumerable<Reason> always = found.Take(AlwaysMentioned);
        IEnumerable<Reason> noticeable = found.Skip(AlwaysMentioned).Where(IsNoticeable);
        return [.. always.Concat(noticeable).OrderByDescending(Strength)];
    }

    private static bool IsNoticeable(Reason reason) => Strength(reason) >= Math.Log(NoticeableFactor);

    /// <summary>Halving the odds is as strong as doubling them.</summary>
    private static double Strength(Reason reason) => Math.Abs(Math.Log(reason.Factor));

    private List<Reason> FindAll()
    {
        if (_tests.IsNew(_test))
        {
            Add(DescribeNovelty(), Feature.New);
        }

        if (_memory.Runs > 0)
        {
            Add(DescribeLastRuns(), Feature.FailedLast, Feature.FailedBefore, Feature.Recency);
            Add(DescribeFailureRate(), Feature.RecentFailureShare, Feature.LongFailureShare, Feature.FailureRate);
        }

        if (!_memory.IsNew && !_memory.FailedLast)
        {
            Add(DescribeIdleness(), Feature.Idle, Feature.PassedOver);
        }

        if (_memory.CoFailure != 0)
        {
            Add(DescribeCoFailure(), Feature.CoFailure);
        }

        if (_tests.IsTimed(_test))
        {
            Add(DescribeDuration(), Feature.Duration);
        }

        if (_tests.LinkedFiles.TryGetValue(_test, out string? linked))
        {
            Add($"It has broken before when {linked} changed", Feature.ChangeLink);
        }

        if (_tests.SimilarFiles.TryGetValue(_test, out string? similar))
        {
            Add($"Its name is like that of {similar}, which changed", Feature.ChangeName);
        }

        return _found;
    }

    private void Add(string text, params Feature[] features)
    {
        double logOdds = features.Sum(LogOddsOverAverage);
        _found.Add(new Reason(text, Math.Exp(logOdds)));
    }

    private double LogOddsOverAverage(Feature feature)
    {
        int index = (int)feature;
        double mean = Enumerable.Range(0, _tests.Count).Average(other => _tests.FeaturesOf(other)[index]);
        double own = _tests.FeaturesOf(_test)[index];
        return _model.Weights[index] * (own - mean);
    }

    private string DescribeNovelty()
    {
        if (_tests.RenamedFrom.TryGetValue(_tests.Keys[_test], out string? oldKey))
        {
            return $"It seems to be {Wording.Quote(oldKey)} under a new name";
        }

        return "It is new";
    }

    private string DescribeLastRuns()
    {
        int failuresInARow = BitOperations.TrailingZeroCount(~_memory.Recent);
        if (failuresInARow > 1)
        {
            return $"It failed its last {failuresInARow} runs";
        }

        if (failuresInARow == 1)
        {
            return "It failed its last run";
        }

        if (!_memory.EverFailed)
        {
            return "It passed its last run";
        }

        if (_memory.RunsSinceFailure == 0)
        {
            return "It needed a retry in its last run";
        }

        return $"It has passed {Wording.Count(_memory.RunsSinceFailure, "run")} since it last failed";
    }

    private string DescribeFailureRate()
    {
        string failures = $"It failed {_memory.Failures:N0} of {Wording.Count(_memory.Runs, "run")}";
        return _memory.Flakes > 0 ? $"{failures} and was flaky in {_memory.Flakes:N0}" : failures;
    }

    private string DescribeIdleness()
    {
        int idleCycles = _tests.Cycle - 1 - _memory.LastCycle;
        return idleCycles == 0
            ? "It ran in the last cycle"
            : $"It has not run for {Wording.Count(idleCycles, "cycle")}";
    }

    private string DescribeCoFailure()
    {
        string verb = _memory.CoFailure > 0 ? "failed" : "passed";
        return $"Tests that usually fail with it have {verb} since it last ran";
    }

    private string DescribeDuration()
    {
        string length = _tests.Durations[_test] > _tests.MeanDuration ? "longer" : "less time";
        string frequency = _model.Weights[(int)Feature.Duration] > 0 ? "more" : "less";
        return $"It takes {length} than the average test, and long tests fail {frequency} often";
    }
}

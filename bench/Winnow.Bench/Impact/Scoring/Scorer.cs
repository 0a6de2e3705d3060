using System.Text.Json.Nodes;
using Winnow.Bench.Checkouts;
using Winnow.Bench.Impact.Faults;
using Winnow.Bench.Verdicts;

namespace Winnow.Bench.Impact.Scoring;

/// <summary>How one way did on one fault.</summary>
/// <param name="Project">The checkout's name.</param>
/// <param name="Kind">The fault's kind.</param>
/// <param name="Way">The way.</param>
/// <param name="Caught">See <see cref="Way.Catches"/>.</param>
/// <param name="TimeShare">The share of the suite's time that its tests take.</param>
internal sealed record Score(string Project, FaultKind Kind, Way Way, bool Caught, double TimeShare);

/// <summary>Asks each way which tests it would run for a fault. No test runs, since the failures are known.</summary>
internal sealed class Scorer
{
    private const int TestsNamed = 3;

    // Plans may overrun by this much in the mean, since they go by estimates.
    private const double OverrunFactor = 1.5;
    private const double OverrunShare = 0.005;

    private readonly Project _project;
    private readonly Testmon? _testmon;
    private readonly Way[] _ways;
    private readonly string? _mappedStore;

    /// <summary>Without the diff, the plan is the same for every fault.</summary>
    private readonly Dictionary<Way, HashSet<string>> _blindPlans;

    public Scorer(Project project, IEnumerable<Way> ways, Testmon? testmon)
    {
        _project = project;
        _testmon = testmon;
        _ways = [.. ways.Where(way => way.Evidence != Evidence.Testmon || testmon is not null)];
        _blindPlans = _ways.Where(way => way.Evidence == Evidence.History).ToDictionary(way => way, Plan);
        if (_ways.Any(way => way.Evidence == Evidence.Map))
        {
            _mappedStore = project.CopyOfStore("mapped");
            project.Run(_mappedStore, "--map");
        }

        if (_ways.Any(way => way.Evidence == Evidence.Testmon))
        {
            testmon!.Record();
        }
    }

    public Score[] ScoreAll(IEnumerable<Fault> faults)
    {
        Score[] scores = [.. faults.SelectMany(ScoreOne)];
        foreach (IGrouping<Way, Score> way in scores.GroupBy(score => score.Way))
        {
            double spent = way.Average(score => score.TimeShare);
            if (spent > (OverrunFactor * way.Key.Percent / 100) + OverrunShare)
            {
                _project.Say($"the plans of {way.Key.Name} take {spent:0.0%} of the time, well over their budget");
            }
        }

        return scores;
    }

    private Score[] ScoreOne(Fault fault)
    {
        if (fault.Failing.FirstOrDefault(test => !_project.Durations.ContainsKey(test)) is { } unknown)
        {
            throw new CannotCompareException($"the saved faults name a test that the suite lacks: {unknown}");
        }

        Score[] ScoreEachWay() => Array.ConvertAll(_ways, way => ScoreOne(fault, way));
        bool needsFault = _ways.Length > _blindPlans.Count;
        Score[] scores = needsFault ? _project.Tree.With(fault.Patch, ScoreEachWay) : ScoreEachWay();

        string[] missed = [.. scores.Where(score => !score.Caught).Select(score => score.Way.Name)];
        _project.Say($"{fault.Name}: {(missed.Length == 0 ? "caught" : $"missed by {string.Join(", ", missed)}")}");
        return scores;
    }

    private Score ScoreOne(Fault fault, Way way)
    {
        HashSet<string> chosen = way.Evidence switch
        {
            Evidence.History => _blindPlans[way],
            Evidence.Testmon => _testmon!.Select(),
            Evidence.Truth => QuickestFailure(fault, way),
            _ => Plan(way),
        };
        bool caught = way.Catches(fault.Failing, chosen);
        if (!caught && way.Percent is null)
        {
            string[] missed = [.. fault.Failing.Except(chosen)];
            string count = $"{missed.Length} of {fault.Failing.Length} failing tests";
            _project.Say($"{fault.Name}: {way.Name} leaves out {count}: {string.Join(", ", missed.Take(TestsNamed))}");
        }

        return new Score(_project.Name, fault.Kind, way, caught, _project.TimeShare(chosen));
    }

    private HashSet<string> QuickestFailure(Fault fault, Way way)
    {
        string quickest = fault.Failing.MinBy(test => _project.Durations[test])!;
        bool fits = _project.TimeShare([quickest]) <= way.Percent / 100.0;
        return fits ? [quickest] : [];
    }

    private HashSet<string> Plan(Way way)
    {
        string store = way.Evidence == Evidence.Map ? _mappedStore! : _project.Store;
        string[] since = way.Evidence == Evidence.History ? [] : ["--since", "HEAD"];
        string[] limit = way.Percent is null ? ["--affected"] : ["--budget", $"{way.Percent}%"];
        FinishedRun run = _project.Winnow.Start("plan", ["plan", "--json", "--store", store, .. since, .. limit]);
        JsonNode plan = WinnowProgram.JsonOf(run);
        if (run.ExitCode != 0)
        {
            throw new CannotCompareException($"{way.Name}: winnow plan exited with {run.ExitCode}: {plan["error"]}");
        }

        return [.. plan.Items("tests").Select(test => test.Text("id"))];
    }
}

using System.Numerics;
using Winnow.History;
using Winnow.Impact;
using Winnow.Model;
using Winnow.Planning.Order;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Planning;

/// <summary>A suite with its ranking, which it turns into the candidates that the later stages work on.</summary>
internal sealed class RankedSuite
{
    /// <summary>Keeps a test that takes no time from being worth nothing.</summary>
    private const double LeastRelativeDuration = 1e-6;

    /// <summary>
    /// A test that was twice broken and mended in its last 64 runs has changed its outcome this often.
    /// </summary>
    private const int MostSoundChanges = 4;

    private readonly ListedTest[] _listed;
    private readonly Lab _lab;
    private readonly RunnerCost[] _costs;
    private readonly TestRanking _ranking;
    private readonly Dictionary<string, RunnerCost> _knownCosts;
    private readonly Lazy<Dictionary<TestId, int>> _indexes;

    /// <param name="request">What is asked for.</param>
    /// <param name="listed">Its suite, as <see cref="Sort"/> gives it.</param>
    /// <param name="experience">What is known of the suite.</param>
    /// <param name="impact">What the change means for it, if that is known.</param>
    public RankedSuite(PlanRequest request, ListedTest[] listed, Experience experience, ChangeImpact? impact = null)
    {
        _listed = listed;
        _knownCosts = experience.Costs;
        _indexes = new(() => Enumerable.Range(0, listed.Length).ToDictionary(test => listed[test].Id));
        Order = new UsualOrder(request.Suite, request.Order, experience.Dependences);
        _costs = Array.ConvertAll(listed, test => RunnerCost.Of(test.Group, experience.Costs));
        TestId[] ids = Array.ConvertAll(listed, test => test.Id);
        Impact = impact;
        _lab = request.Lab;
        _ranking = new TestRanking(
            experience.Ranker,
            ids,
            request.Changes,
            request.Head,
            Adjust,
            request.Narrowing.IsAny
        );
    }

    public Ranker Ranker => _ranking.Ranker;

    public Assessment Assessment => _ranking.Assessment;

    public UsualOrder Order { get; }

    /// <summary>Null where the change is not known.</summary>
    public ChangeImpact? Impact { get; }

    public IEnumerable<TestId> Ids => _listed.Select(test => test.Id);

    /// <summary>A suite sorted by id, with no repeats.</summary>
    public static ListedTest[] Sort(IReadOnlyList<ListedTest> suite)
    {
        ListedTest[] listed = [.. suite];
        string[] ids = Array.ConvertAll(listed, test => test.Id.Text);
        Array.Sort(ids, listed, StringComparer.Ordinal);
        for (int place = 1; place < ids.Length; place++)
        {
            // Repeats are rare, and cheaper to find here than beforehand. The first in the list is kept.
            if (ids[place] == ids[place - 1])
            {
                return Sort([.. suite.DistinctBy(test => test.Id)]);
            }
        }

        return listed;
    }

    /// <summary>The suite of a machine that follows another's plan.</summary>
    public static RankedSuite Of(PlanRequest request, HistoryStore store)
    {
        request = request with { Impact = null };
        return new(request, Sort(request.Suite), Experience.Of(store, request with { Lab = Lab.Plain }));
    }

    /// <summary>Null for a test that has no result yet, or is not listed.</summary>
    public Outcome? LastOutcome(TestId test) =>
        _indexes.Value.TryGetValue(test, out int index) ? Assessment.Memories[index].LastOutcome : null;

    /// <summary>The wall time that a test is expected to add to a batch, in microseconds; at least 1.</summary>
    public long WallTime(int test)
    {
        double seconds = Assessment.Durations[test];

        // One that has begun to hang takes as long as it last did, however quick it used to be.
        float latest = Assessment.Memories[test].LatestDuration;
        if (Assessment.Memories[test].LastOutcome == Outcome.Failed && latest > (float)seconds)
        {
            seconds = latest;
        }

        return WallTime(test, seconds);
    }

    /// <summary>The microseconds that a batch of this group costs beside its tests.</summary>
    public long StartupOf(string? group) => Micros.From(RunnerCost.Of(group, _knownCosts).Startup);

    /// <summary>Whether its outcome has changed so often that one more change shows nothing.</summary>
    public bool LooksFlaky(TestId test)
    {
        TestMemory memory = Assessment.Memories[_indexes.Value[test]];
        return memory.Flakes > 0 || BitOperations.PopCount(memory.Recent ^ (memory.Recent >> 1)) > MostSoundChanges;
    }

    /// <summary>Listed tests with their estimates, for a batch that this process has not planned.</summary>
    public Candidate[] Describe(IEnumerable<TestId> tests, Demand demand)
    {
        var setUps = new Dictionary<string, SharedSetUp>();
        return [.. tests.Select((test, rank) => NewCandidate(_indexes.Value[test], demand, rank, due: null, setUps))];
    }

    /// <summary>The tests that are still to run, most urgent first.</summary>
    /// <param name="request">What is asked for.</param>
    /// <param name="demands">What each listed test needs.</param>
    public Candidate[] Candidates(PlanRequest request, Demand[] demands)
    {
        int?[] placeAmongDue = PlacesAmongDue(request);
        var candidates = new List<Candidate>(_listed.Length);
        var setUps = new Dictionary<string, SharedSetUp>();
        foreach (int test in _ranking.Order)
        {
            if (request.Done.Contains(_listed[test].Id))
            {
                continue;
            }

            candidates.Add(NewCandidate(test, demands[test], candidates.Count, placeAmongDue[test], setUps));
        }

        LinkCompany(candidates);
        Candidate[] all = [.. candidates];
        if (request.OnlyAffected)
        {
            AffectedTests.Mark(all, Impact!);
        }

        return all;
    }

    private static void LinkCompany(List<Candidate> candidates)
    {
        Dictionary<TestId, Candidate>? byId = null;
        foreach (Candidate test in candidates)
        {
            if (test.Place?.Dependence is not { } reach)
            {
                continue;
            }

            byId ??= candidates.ToDictionary(candidate => candidate.Id);
            IEnumerable<Candidate?> company = test
                .Place.Company(reach)
                .Select(other => byId.GetValueOrDefault(other.Id));
            test.Company = [.. company.OfType<Candidate>().Where(other => other.Demand.Kin == test.Demand.Kin)];
        }
    }

    /// <summary>A quarantined test's failure tells nothing, so it is worth no more than the middling test.</summary>
    private void Adjust(double[] priorities)
    {
        Impact?.Weigh(priorities);
        if (!_lab.HasQuarantine || priorities.Length == 0)
        {
            return;
        }

        double median = priorities.Order().ElementAt((priorities.Length - 1) / 2);
        foreach (int test in Enumerable.Range(0, _listed.Length).Where(test => _lab.IsQuarantined(_listed[test].Id)))
        {
            priorities[test] = Math.Min(priorities[test], median);
        }
    }

    private Candidate NewCandidate(int test, Demand demand, int rank, int? due, Dictionary<string, SharedSetUp> setUps)
    {
        ListedTest listed = _listed[test];
        UsualPlace? place = Order.Of(listed.Id);
        double chance = Ranker.Model.Chance(Assessment, test, Impact?.Lifts[test] ?? 1);
        return new Candidate
        {
            Id = listed.Id,
            Index = test,
            Group = listed.Group,
            Place = place,
            Demand = demand,
            Duration = WallTime(test),
            Lowest = WallTime(test, Math.Min(Assessment.Durations[test], Assessment.Memories[test].LatestDuration)),
            Startup = Micros.From(_costs[test].Startup),
            ProvenStartup = Micros.From(_costs[test].Proven),
            SetUp = place?.SetUpName is { } name ? SetUpNamed(name, _costs[test].Pace, setUps) : null,
            Guessed = !Assessment.IsTimed(test),
            IsNew = Assessment.IsNew(test),
            IsEdited = _ranking.IsAuto && Impact?.IsEdited(test) == true,
            Failing = Assessment.Memories[test].LastOutcome == Outcome.Failed && !_lab.IsQuarantined(listed.Id),
            Due = due,
            Chance = chance,
            Worth = Worth(test, rank),
            Urgency = _ranking.IsAuto ? chance : 1.0 / (1 + rank),
            Rank = rank,
        };
    }

    private long WallTime(int test, double seconds) => Math.Max(1, Micros.From(seconds * _costs[test].Pace));

    private SharedSetUp? SetUpNamed(string name, double pace, Dictionary<string, SharedSetUp> made)
    {
        if (!made.TryGetValue(name, out SharedSetUp? setUp) && _knownCosts.TryGetValue(name, out RunnerCost? cost))
        {
            setUp = new SharedSetUp(Micros.From(cost.Startup * pace), Micros.From(cost.Proven * pace));
            made[name] = setUp;
        }

        return setUp;
    }

    private double Worth(int test, int rank)
    {
        double relativeDuration = Assessment.Durations[test] / Assessment.MeanDuration;
        if (_ranking.IsAuto)
        {
            // A priority is worth for each unit of cost.
            return _ranking.Priorities[test] * (relativeDuration + Ranker.Settings.Tuning.CostFloor);
        }

        // Another ranker's priorities have no scale, so the worth of a second falls with its order.
        return Math.Max(relativeDuration, LeastRelativeDuration) / (1 + rank);
    }

    private int?[] PlacesAmongDue(PlanRequest request)
    {
        double[] testTimes = TestTimeOfEachAgent(request);
        List<int> due = request.OnlyAffected ? [] : _ranking.Due(testTimes.Sum(), testTimes.Max());
        int?[] places = new int?[_listed.Length];
        for (int place = 0; place < due.Count; place++)
        {
            places[due[place]] = place;
        }

        return places;
    }

    /// <summary>
    /// The ranker counts test time, of which a framework that runs tests in parallel fits more into a budget.
    /// </summary>
    private double[] TestTimeOfEachAgent(PlanRequest request)
    {
        double[] durations = Assessment.Durations;
        double total = durations.Sum();
        double pace = total > 0 ? _ranking.Order.Sum(test => durations[test] * _costs[test].Pace) / total : 1;
        double withoutClock = request.PartialShare is { } share ? share * total / request.Lab.Agents.Count : total;
        return [.. request.Lab.Agents.Select(agent => request.TimeFor(agent)?.TotalSeconds / pace ?? withoutClock)];
    }
}

using Winnow.Model;
using Winnow.Planning.Order;
using Winnow.Ranking;

namespace Winnow.Planning;

/// <summary>
/// Settles what an assignment problem cannot state: shared resources, runners' start-ups, units' set-ups, tests that
/// must follow others or stay together, and tests that must be taken. It goes through the tests by urgency with the
/// agents' time pooled, and admits each to the selection as required or optional, or not at all. Times are
/// microseconds.
/// </summary>
internal sealed class Admission
{
    private readonly long[] _limits;
    private readonly bool _countStartups;
    private readonly ILookup<Demand, Candidate> _testsOf;
    private readonly Dictionary<Demand, long> _longest = [];
    private readonly double[] _resourceTimeLeft;
    private readonly Dictionary<int, long> _cohortWork = [];
    private readonly HashSet<string> _startedGroups = [];
    private readonly HashSet<SharedSetUp> _paidSetUps = [];
    private readonly Dictionary<TestUnit, long> _blockWork = [];
    private readonly HashSet<Candidate> _admitted = [];
    private readonly HashSet<Candidate> _required = [];
    private double _pooledTimeLeft;

    /// <param name="ranked">The tests, most urgent first.</param>
    /// <param name="request">What is asked for.</param>
    /// <param name="limits">Each agent's time.</param>
    /// <param name="resourceShare">How much of a resource's time may be booked.</param>
    /// <param name="countStartups">Whether start-ups come out of that time.</param>
    public Admission(Candidate[] ranked, PlanRequest request, long[] limits, double resourceShare, bool countStartups)
    {
        Lab lab = request.Lab;
        _limits = limits;
        _countStartups = countStartups;
        _pooledTimeLeft = limits.Sum(limit => (double)limit);
        _resourceTimeLeft = [.. lab.Resources.Select(resource => resourceShare * resource.Capacity * limits.Max())];
        bool anyFollows = lab.Rules.Any(rule => rule.After.Length > 0);
        _testsOf = (anyFollows ? ranked : []).ToLookup(test => test.Demand);

        // A ranker from a paper decides for itself what a failure is worth.
        bool takesFailing = request.Ranker.Name == RankerSettings.Auto;
        IEnumerable<Candidate> pressing = ranked.Where(test =>
            test.Demand.Always || test.IsNew || test.IsEdited || test.Due is not null || (test.Failing && takesFailing)
        );
        foreach (Candidate test in pressing.OrderBy(test => PlaceAmongRequired(test, takesFailing)))
        {
            Consider(test, required: true);
        }

        foreach (Candidate test in ranked)
        {
            Consider(test, required: false);
        }
    }

    /// <summary>The tests to place first, in that order.</summary>
    public List<Candidate> Required { get; } = [];

    /// <summary>The tests that compete for the rest of the time.</summary>
    public List<Candidate> Optional { get; } = [];

    /// <summary>Time for one start of each group's runner.</summary>
    public long Startups { get; private set; }

    /// <summary>Time for each unit's set-up, and for the batch of its own that a unit with a resource gets.</summary>
    public long SetUps { get; private set; }

    /// <summary>The time of a block's admitted tests, with their set-up.</summary>
    public long WorkOf(TestUnit block) => _blockWork.GetValueOrDefault(block);

    public bool IsRequired(Candidate test) => _required.Contains(test);

    /// <summary>What a test takes of an agent's time. One that holds a resource pays for a batch of its own.</summary>
    public long Weight(Candidate test) => test.Duration + (PaysForOwnBatch(test) && !test.HasUnit ? test.Startup : 0);

    /// <summary>
    /// Tests that always run come first, then new ones, failing ones, edited ones, and the most overdue.
    /// </summary>
    private static long PlaceAmongRequired(Candidate test, bool takesFailing) =>
        test switch
        {
            { Demand.Always: true } => 0,
            { IsNew: true } => 1,
            { Failing: true } when takesFailing => 2,
            { IsEdited: true } => 3,
            _ => 4L + test.Due!.Value,
        };

    private bool PaysForOwnBatch(Candidate test) => _countStartups && test.Demand.Resources.Length > 0;

    /// <summary>What a test would bring with it as the first of its unit to be admitted.</summary>
    private long UnpaidSetUp(Candidate test)
    {
        long setUp = test.SetUp is { } shared && !_paidSetUps.Contains(shared) ? shared.Time : 0;
        bool opensBatch = test.Place?.Block is { } block && PaysForOwnBatch(test) && !_blockWork.ContainsKey(block);
        return opensBatch ? setUp + test.Startup : setUp;
    }

    private void Consider(Candidate test, bool required)
    {
        if (_admitted.Contains(test))
        {
            return;
        }

        Candidate[] prerequisites = UnmetPrerequisites(test);
        long startup = (StartsItsGroup(test) ? test.Startup : 0) + UnpaidSetUp(test);
        bool fitsPool = Weight(test) + startup + prerequisites.Sum(Weight) <= _pooledTimeLeft;

        // An optional test that brings no other cost with it may still push out a less worthy one.
        bool mayCompete = !required && startup == 0 && prerequisites.Length == 0;
        bool admissible = (fitsPool || mayCompete) && IsPossible(test);
        if (!admissible && !test.Demand.Always)
        {
            return;
        }

        foreach (Candidate prerequisite in prerequisites)
        {
            Require(prerequisite);
        }

        if (prerequisites.Length > 0)
        {
            Optional.RemoveAll(_required.Contains);
        }

        if (required)
        {
            Require(test);
        }
        else
        {
            Optional.Add(test);
            Book(test, fromPool: fitsPool);
        }
    }

    /// <summary>The tests that must end first and are not required yet, each after its own prerequisites.</summary>
    private Candidate[] UnmetPrerequisites(Candidate follower)
    {
        Demand demand = follower.Demand;
        if (demand.After.Length == 0 && follower.Company.Length == 0)
        {
            return [];
        }

        IEnumerable<Demand> earlier = demand.After.OrderBy(before => before.After.Length);
        IEnumerable<Candidate> all = earlier.SelectMany(before => _testsOf[before]).Concat(follower.Company);
        return [.. all.Where(test => !_required.Contains(test))];
    }

    private bool StartsItsGroup(Candidate test) =>
        _countStartups && test is { Group: not null, Demand.Resources: [] } && !_startedGroups.Contains(test.Group);

    /// <summary>
    /// Whether one agent has the time for it, its unit and its cohort, and its resources have the time too.
    /// </summary>
    private bool IsPossible(Candidate test)
    {
        Demand demand = test.Demand;
        if (!_longest.TryGetValue(demand, out long longest))
        {
            longest = demand.Longest(_limits);
            _longest[demand] = longest;
        }

        long weight = Weight(test);

        // One agent's time is the pool, in which a unit's tests are left to compete.
        TestUnit? block = _limits.Length > 1 ? test.Place?.Block : null;
        long blockWork = block is null ? 0 : WorkOf(block);
        return test.Cost(_countStartups) <= longest
            && (blockWork == 0 || blockWork + weight + (_countStartups ? test.Startup : 0) <= longest)
            && Array.TrueForAll(demand.Resources, resource => weight <= _resourceTimeLeft[resource])
            && (demand.Cohort == 0 || _cohortWork.GetValueOrDefault(demand.Cohort) + weight <= longest);
    }

    private void Require(Candidate test)
    {
        Required.Add(test);
        _required.Add(test);
        Book(test, fromPool: true);
    }

    /// <summary>Takes a test's time from its resources, its cohort and perhaps the pool, the first time only.</summary>
    private void Book(Candidate test, bool fromPool)
    {
        if (!_admitted.Add(test))
        {
            return;
        }

        long weight = Weight(test);
        long startup = 0;
        if (StartsItsGroup(test))
        {
            _startedGroups.Add(test.Group!);
            startup = test.Startup;
            Startups += startup;
        }

        long setUp = UnpaidSetUp(test);
        SetUps += setUp;
        if (test.SetUp is { } shared)
        {
            _paidSetUps.Add(shared);
        }

        if (test.Place?.Block is { } block)
        {
            _blockWork[block] = WorkOf(block) + weight + setUp;
        }

        if (fromPool)
        {
            _pooledTimeLeft -= weight + startup + setUp;
        }

        foreach (int resource in test.Demand.Resources)
        {
            _resourceTimeLeft[resource] -= weight + setUp;
        }

        if (test.Demand.Cohort > 0)
        {
            _cohortWork[test.Demand.Cohort] = _cohortWork.GetValueOrDefault(test.Demand.Cohort) + weight;
        }
    }
}

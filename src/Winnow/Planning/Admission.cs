using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// Settles what an assignment problem cannot state: shared resources, runners' start-ups, tests that must follow others
/// or stay together, and tests that must be taken. It goes through the tests by urgency with the agents' time pooled,
/// and admits each to the selection as required or optional, or not at all. Times are microseconds.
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
    private readonly HashSet<Candidate> _admitted = [];
    private readonly HashSet<Candidate> _required = [];
    private double _pooledTimeLeft;

    /// <param name="ranked">The tests, most urgent first.</param>
    /// <param name="lab">The lab.</param>
    /// <param name="limits">Each agent's time.</param>
    /// <param name="resourceShare">How much of a resource's time may be booked.</param>
    /// <param name="countStartups">Whether start-ups come out of that time.</param>
    public Admission(Candidate[] ranked, Lab lab, long[] limits, double resourceShare, bool countStartups)
    {
        _limits = limits;
        _countStartups = countStartups;
        _pooledTimeLeft = limits.Sum(limit => (double)limit);
        _resourceTimeLeft = [.. lab.Resources.Select(resource => resourceShare * resource.Capacity * limits.Max())];
        bool anyFollows = lab.Rules.Any(rule => rule.After.Length > 0);
        _testsOf = (anyFollows ? ranked : []).ToLookup(test => test.Demand);

        IEnumerable<Candidate> pressing = ranked.Where(test =>
            test.Demand.Always || test.IsNew || test.Due is not null
        );
        foreach (Candidate test in pressing.OrderBy(PlaceAmongRequired))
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

    public bool IsRequired(Candidate test) => _required.Contains(test);

    /// <summary>What a test takes of an agent's time. One that holds a resource pays for a batch of its own.</summary>
    public long Weight(Candidate test) => test.Cost(withStartup: _countStartups && test.Demand.Resources.Length > 0);

    /// <summary>Tests that always run come first, then new ones, then the most overdue.</summary>
    private static long PlaceAmongRequired(Candidate test) =>
        test switch
        {
            { Demand.Always: true } => 0,
            { IsNew: true } => 1,
            _ => 2L + test.Due!.Value,
        };

    private void Consider(Candidate test, bool required)
    {
        if (_admitted.Contains(test))
        {
            return;
        }

        Candidate[] prerequisites = UnmetPrerequisites(test.Demand);
        long startup = StartsItsGroup(test) ? test.Startup : 0;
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
            Optional.Remove(prerequisite);
            Require(prerequisite);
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
    private Candidate[] UnmetPrerequisites(Demand demand)
    {
        if (demand.After.Length == 0)
        {
            return [];
        }

        IEnumerable<Demand> earlier = demand.After.OrderBy(before => before.After.Length);
        return [.. earlier.SelectMany(before => _testsOf[before]).Where(test => !_required.Contains(test))];
    }

    private bool StartsItsGroup(Candidate test) =>
        _countStartups && test is { Group: not null, Demand.Resources: [] } && !_startedGroups.Contains(test.Group);

    /// <summary>Whether one agent has the time for it and its cohort, and its resources have the time too.</summary>
    private bool IsPossible(Candidate test)
    {
        Demand demand = test.Demand;
        if (!_longest.TryGetValue(demand, out long longest))
        {
            longest = demand.Longest(_limits);
            _longest[demand] = longest;
        }

        long weight = Weight(test);
        return test.Cost(_countStartups) <= longest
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

        if (fromPool)
        {
            _pooledTimeLeft -= weight + startup;
        }

        foreach (int resource in test.Demand.Resources)
        {
            _resourceTimeLeft[resource] -= weight;
        }

        if (test.Demand.Cohort > 0)
        {
            _cohortWork[test.Demand.Cohort] = _cohortWork.GetValueOrDefault(test.Demand.Cohort) + weight;
        }
    }
}

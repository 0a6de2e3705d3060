using Winnow.Model;

namespace Winnow.Planning;

/// <summary>
/// Settles what an assignment problem cannot state: shared resources, runners' start-ups, tests that must follow others
/// or stay together, and tests that must be taken. It goes through the tests by urgency with the agents' time pooled.
/// </summary>
internal sealed class Admission
{
    private readonly long[] _limits;
    private readonly double[] _resourceRoom;
    private readonly Dictionary<int, long> _cohortWork = [];
    private readonly Dictionary<Demand, long> _reach = [];
    private readonly HashSet<string> _groups = [];
    private readonly HashSet<Candidate> _decided = [];
    private readonly HashSet<Candidate> _requiredSet = [];
    private readonly ILookup<Demand, Candidate> _byDemand;
    private readonly bool _countStartup;
    private double _room;

    /// <param name="ranked">The tests, most urgent first.</param>
    /// <param name="lab">The lab.</param>
    /// <param name="limits">Each agent's time.</param>
    /// <param name="resourceShare">How much of a resource's time may be booked.</param>
    /// <param name="countStartup">Whether start-ups come out of that time.</param>
    public Admission(Candidate[] ranked, Lab lab, long[] limits, double resourceShare, bool countStartup)
    {
        (_limits, _countStartup, _room) = (limits, countStartup, limits.Sum(limit => (double)limit));
        _resourceRoom = [.. lab.Resources.Select(resource => resourceShare * resource.Capacity * limits.Max())];
        _byDemand = ranked.Where(_ => lab.Rules.Any(rule => rule.After.Length > 0)).ToLookup(test => test.Demand);
        foreach (
            Candidate test in ranked
                .Where(test => test.Demand.Always || test.IsNew || test.Due is not null)
                .OrderBy(test =>
                    test.Demand.Always ? 0
                    : test.IsNew ? 1
                    : 2L + test.Due
                )
        )
        {
            Consider(test, required: true);
        }

        Array.ForEach(ranked, test => Consider(test, required: false));
    }

    /// <summary>The tests to place first, in that order.</summary>
    public List<Candidate> Required { get; } = [];

    /// <summary>The tests that compete for the rest of the time.</summary>
    public List<Candidate> Optional { get; } = [];

    /// <summary>Time for one start of each group's runner.</summary>
    public long Startups { get; private set; }

    /// <summary>What a test takes of an agent's time. One that holds a resource pays for a batch of its own.</summary>
    public long Weight(Candidate test) =>
        test.Duration + (_countStartup && test.Demand.Resources.Length > 0 ? test.Startup : 0);

    private void Consider(Candidate test, bool required)
    {
        if (_decided.Contains(test))
        {
            return;
        }

        Demand demand = test.Demand;
        Candidate[] earlier =
            demand.After.Length == 0
                ? []
                :
                [
                    .. demand
                        .After.OrderBy(before => before.After.Length)
                        .SelectMany(before => _byDemand[before])
                        .Where(other => !_requiredSet.Contains(other)),
                ];
        long reach = _reach.TryGetValue(demand, out long known)
            ? known
            : _reach[demand] = demand.Agents.Max(agent => _limits[agent]);
        long weight = Weight(test);
        long startup =
            _countStartup && test.Group is not null && demand.Resources.Length == 0 && !_groups.Contains(test.Group)
                ? test.Startup
                : 0;
        bool fitsPool = weight + startup + earlier.Sum(Weight) <= _room;
        bool allowed =
            weight + (_countStartup && demand.Resources.Length == 0 ? test.Startup : 0) <= reach
            && Array.TrueForAll(demand.Resources, resource => weight <= _resourceRoom[resource])
            && (demand.Cohort == 0 || _cohortWork.GetValueOrDefault(demand.Cohort) + weight <= reach);
        if (!demand.Always && !(allowed && (fitsPool || (!required && startup == 0 && earlier.Length == 0))))
        {
            return;
        }

        foreach (Candidate other in earlier)
        {
            Optional.Remove(other);
            Book(other, required: true, fitsPool: !_decided.Contains(other));
        }

        Book(test, required, fitsPool);
    }

    private void Book(Candidate test, bool required, bool fitsPool)
    {
        (required ? Required : Optional).Add(test);
        if (required)
        {
            _requiredSet.Add(test);
        }

        if (!_decided.Add(test))
        {
            return;
        }

        long weight = Weight(test);
        long startup =
            _countStartup && test.Group is not null && test.Demand.Resources.Length == 0 && _groups.Add(test.Group)
                ? test.Startup
                : 0;
        (Startups, _room) = (Startups + startup, _room - (fitsPool || required ? weight + startup : 0));
        Array.ForEach(test.Demand.Resources, resource => _resourceRoom[resource] -= weight);
        _cohortWork[test.Demand.Cohort] =
            test.Demand.Cohort == 0 ? 0 : _cohortWork.GetValueOrDefault(test.Demand.Cohort) + weight;
    }
}

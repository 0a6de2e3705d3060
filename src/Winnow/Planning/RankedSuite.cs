using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;

namespace Winnow.Planning;

/// <summary>A suite with its ranking, which it turns into the candidates that the later stages work on.</summary>
internal sealed class RankedSuite
{
    /// <summary>Keeps a test that takes no time from being worth nothing.</summary>
    private const double LeastRelativeDuration = 1e-6;

    private readonly ListedTest[] _listed;
    private readonly RunnerCost[] _costs;
    private readonly TestRanking _ranking;

    /// <param name="listed">The suite, sorted by id, with no repeats.</param>
    /// <param name="experience">What is known of it.</param>
    /// <param name="changes">The files that have changed.</param>
    public RankedSuite(ListedTest[] listed, Experience experience, IReadOnlyList<string> changes)
    {
        _listed = listed;
        _costs = Array.ConvertAll(listed, test => RunnerCost.Of(test.Group, experience.Costs));
        _ranking = new TestRanking(experience.Ranker, Array.ConvertAll(listed, test => test.Id), changes);
    }

    public Ranker Ranker => _ranking.Ranker;

    public Assessment Assessment => _ranking.Assessment;

    /// <summary>The wall time that a test is expected to add to a batch, in microseconds; at least 1.</summary>
    public long WallTime(int test) => Math.Max(1, Micros.From(Assessment.Durations[test] * _costs[test].Pace));

    /// <summary>The tests that are still to run, most urgent first.</summary>
    /// <param name="request">What is asked for.</param>
    /// <param name="demands">What each listed test needs.</param>
    public Candidate[] Candidates(PlanRequest request, Demand[] demands)
    {
        int?[] placeAmongDue = PlacesAmongDue(request);
        var candidates = new List<Candidate>(_listed.Length);
        foreach (int test in _ranking.Order)
        {
            if (request.Done.Contains(_listed[test].Id))
            {
                continue;
            }

            int rank = candidates.Count;
            double chance = Ranker.Model.Chance(Assessment, test);
            candidates.Add(
                new Candidate
                {
                    Id = _listed[test].Id,
                    Index = test,
                    Group = _listed[test].Group,
                    Demand = demands[test],
                    Duration = WallTime(test),
                    Startup = Micros.From(_costs[test].Startup),
                    Guessed = !Assessment.IsTimed(test),
                    IsNew = Assessment.IsNew(test),
                    Due = placeAmongDue[test],
                    Chance = chance,
                    Worth = Worth(test, rank),
                    Urgency = _ranking.IsAuto ? chance : 1.0 / (1 + rank),
                    Rank = rank,
                }
            );
        }

        return [.. candidates];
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
        List<int> due = _ranking.Due(testTimes.Sum(), testTimes.Max());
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

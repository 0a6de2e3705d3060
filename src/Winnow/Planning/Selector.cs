using Winnow.History;
using Winnow.Model;
using Winnow.Selection;

namespace Winnow.Planning;

/// <summary>The select stage: which tests run, and on which agent. A test's profit is its worth to the ranker.</summary>
/// <param name="request">What is asked for.</param>
/// <param name="suite">The ranked tests.</param>
/// <param name="visits">What has run where; null for interchangeable agents, which are not rotated.</param>
internal sealed class Selector(PlanRequest request, RankedSuite suite, Visits? visits)
{
    /// <summary>Up to this many pairs of test and worker, each worker is filled on its own.</summary>
    private const int MostPairsApart = 20_000;

    private readonly Lab _lab = request.Lab;

    /// <summary>Whether workers' time is one pool, which scheduling then divides. It keeps a runner's batches whole.</summary>
    public bool Pooled { get; } =
        visits is null
        && (
            (long)suite.Candidates.Length * request.Lab.Agents.Count > MostPairsApart
            || suite.Candidates.Any(test => test.Group is not null)
        );

    /// <summary>The selected tests, each with its agent, or -1 for any.</summary>
    /// <param name="admitted">The tests that may be selected.</param>
    /// <param name="capacities">Each agent's time for tests.</param>
    public Dictionary<Candidate, int> Select(Admission admitted, long[] capacities)
    {
        long[] room = Pooled
            ? [(long)Math.Min(capacities.Sum(capacity => (double)capacity), long.MaxValue / 4)]
            : [.. capacities];
        int[] pool = [0];
        var cohorts = new Dictionary<int, int[]>();
        var selected = new Dictionary<Candidate, int>();
        (int Visits, int Affinity)[] past = new (int, int)[room.Length];
        int[] Agents(Candidate test)
        {
            visits?.Read(suite.Tests.Keys[test.Index], past);
            return Pooled ? pool
                : test.Demand.Cohort == 0 ? test.Demand.Agents
                : cohorts.TryGetValue(test.Demand.Cohort, out int[]? chosen) ? chosen
                : cohorts[test.Demand.Cohort] = [
                    test.Demand.Agents.MinBy(agent =>
                        (past[agent].Visits, cohorts.Values.Count(taken => taken[0] == agent), -room[agent])
                    ),
                ];
        }

        // Tests with few agents choose first, so that others do not take their room.
        foreach (
            Candidate test in admitted
                .Required.OrderBy(test => !test.Demand.Always)
                .ThenBy(test => test.Demand.Agents.Length)
        )
        {
            long weight = admitted.Weight(test);
            int agent = Agents(test)
                .MinBy(agent => (room[agent] < weight, room[agent] < weight ? 0 : past[agent].Visits, -room[agent]));
            if (room[agent] >= weight || test.Demand.Always)
            {
                room[agent] -= weight;
                selected[test] = Pooled ? -1 : agent;
            }
        }

        List<Candidate> tests = admitted.Optional;
        int count = tests.Sum(test => Pooled || test.Demand.Cohort > 0 ? 1 : test.Demand.Agents.Length);
        var problem = new AssignmentProblem(
            Array.ConvertAll(room, left => Math.Max(0, left)),
            new int[tests.Count + 1],
            new int[count],
            new long[count],
            new double[count]
        );
        var cycle = new RotationCycle(
            problem,
            new int[count],
            new int[count],
            new int[tests.Count],
            new int[tests.Count]
        );
        for (int task = 0, option = 0; task < tests.Count; problem.First[++task] = option)
        {
            (int[] agents, long weight) = (Agents(tests[task]), admitted.Weight(tests[task]));
            (cycle.Rotations[task], cycle.Breadths[task]) = (int.MaxValue, agents.Length);
            foreach (int agent in agents)
            {
                (problem.Agents[option], problem.Weights[option], problem.Values[option]) = (
                    agent,
                    weight,
                    tests[task].Worth
                );
                (cycle.Visits[option], cycle.Affinities[option]) = past[agent];
                cycle.Rotations[task] = Math.Min(cycle.Rotations[task], cycle.Visits[option++]);
            }
        }

        var options = new AssignOptions(
            request.Ranker.Seed,
            Exact: count > 0 && tests.Sum(test => (double)admitted.Weight(test)) > room.Min()
        );
        Assignment assignment =
            visits is null || _lab.Agents.Count == 1
                ? Assigner.Solve(problem, options)
                : Rotation.Choose(cycle, request.Rotation, options);
        foreach ((Candidate test, int option) in tests.Zip(assignment.Options).Where(choice => choice.Second >= 0))
        {
            selected[test] = Pooled ? -1 : problem.Agents[option];
        }

        return selected;
    }
}

using Winnow.History;
using Winnow.Model;
using Winnow.Planning.Order;
using Winnow.Selection;

namespace Winnow.Planning;

/// <summary>
/// The select stage: which tests run, and on which agent. Required tests are placed first, greedily. The others compete
/// for the remaining time in a generalized assignment problem, where a test's profit is its worth to the ranker.
/// </summary>
internal sealed class Selector
{
    /// <summary>Up to this many pairs of test and worker, each worker is filled on its own.</summary>
    private const int MostPairsUnpooled = 20_000;

    private static readonly int[] ThePool = [0];

    private readonly PlanRequest _request;
    private readonly Admission _admitted;
    private readonly Visits? _visits;
    private readonly bool _pooled;

    /// <summary>What is left of each agent's time, or of the pool's.</summary>
    private readonly long[] _room;

    /// <summary>The past on each agent of the test that <see cref="AgentsFor"/> was last asked about.</summary>
    private readonly (int Visits, int Affinity)[] _past;

    /// <summary>The one agent of each cohort that has been given one.</summary>
    private readonly Dictionary<int, int[]> _cohortAgents = [];

    /// <summary>The same for each block.</summary>
    private readonly Dictionary<TestUnit, int[]> _blockAgents = [];

    /// <summary>Each agent's time, less the work of the blocks that it has been given.</summary>
    private readonly long[] _roomForBlocks;

    private readonly Dictionary<Candidate, int> _selected = [];

    /// <param name="request">What is asked for.</param>
    /// <param name="admitted">The tests that may be selected.</param>
    /// <param name="capacities">Each agent's time for tests.</param>
    /// <param name="visits">What has run where; null for interchangeable agents, which are not rotated.</param>
    /// <param name="pooled">See <see cref="ShouldPool"/>.</param>
    public Selector(PlanRequest request, Admission admitted, long[] capacities, Visits? visits, bool pooled)
    {
        _request = request;
        _admitted = admitted;
        _visits = visits;
        _pooled = pooled;
        long total = (long)Math.Min(capacities.Sum(capacity => (double)capacity), BudgetFit.Unlimited);
        _room = pooled ? [total] : [.. capacities];
        _roomForBlocks = [.. _room];
        _past = new (int, int)[_room.Length];
    }

    /// <summary>
    /// Whether workers' time should be one pool, which scheduling then divides. That keeps a runner's batches whole.
    /// </summary>
    public static bool ShouldPool(Candidate[] suite, Lab lab) =>
        !lab.Named
        && (
            (long)suite.Length * lab.Agents.Count > MostPairsUnpooled
            || suite.Any(test => test.Group is not null || test.HasUnit)
        );

    /// <summary>The selected tests, each with its agent or <see cref="Batch.AnyAgent"/>.</summary>
    public Dictionary<Candidate, int> Select()
    {
        PlaceRequired();
        AssignOptional();
        return _selected;
    }

    private void PlaceRequired()
    {
        // Tests with few agents choose first, so that others do not take their room.
        IEnumerable<Candidate> inTurn = _admitted
            .Required.OrderBy(test => !test.Demand.Always)
            .ThenBy(test => test.Demand.Agents.Length);
        foreach (Candidate test in inTurn)
        {
            long weight = _admitted.Weight(test);
            int agent = BestAgent(AgentsFor(test), weight, _room);
            if (_room[agent] >= weight || test.Demand.Always)
            {
                _room[agent] -= weight;
                Choose(test, agent);
            }
        }
    }

    /// <summary>Of the agents with room, the least visited, and then the emptiest. Without any, the emptiest.</summary>
    private int BestAgent(int[] agents, long weight, long[] room) =>
        agents.MinBy(agent =>
        {
            bool full = room[agent] < weight;
            return (full, full ? 0 : _past[agent].Visits, -room[agent]);
        });

    private void AssignOptional()
    {
        List<Candidate> tests = _admitted.Optional;
        RotationCycle cycle = Pose(tests);
        AssignmentProblem problem = cycle.Profits;
        bool scarce = problem.Agents.Length > 0 && tests.Sum(test => (double)_admitted.Weight(test)) > _room.Min();
        var options = new AssignOptions(_request.Ranker.Seed, Exact: scarce && !_request.Quick);
        bool rotates = _visits is not null && _request.Lab.Agents.Count > 1;
        Assignment assignment = rotates
            ? Rotation.Choose(cycle, _request.Rotation, options)
            : Assigner.Solve(problem, options);
        for (int task = 0; task < tests.Count; task++)
        {
            int option = assignment.Options[task];
            if (option >= 0)
            {
                Choose(tests[task], problem.Agents[option]);
            }
        }
    }

    /// <summary>The tests as tasks, with an option for each agent that may have them.</summary>
    private RotationCycle Pose(List<Candidate> tests)
    {
        int options = tests.Sum(test =>
            _pooled || test.Demand.Cohort > 0 || test.HasUnit ? 1 : test.Demand.Agents.Length
        );
        long[] capacities = Array.ConvertAll(_room, left => Math.Max(0, left));
        var problem = new AssignmentProblem(
            capacities,
            new int[tests.Count + 1],
            new int[options],
            new long[options],
            new double[options]
        );
        var cycle = new RotationCycle(
            problem,
            new int[options],
            new int[options],
            new int[tests.Count],
            new int[tests.Count]
        );
        int option = 0;
        for (int task = 0; task < tests.Count; task++)
        {
            int[] agents = AgentsFor(tests[task]);
            long weight = _admitted.Weight(tests[task]);
            int fewestVisits = int.MaxValue;
            foreach (int agent in agents)
            {
                problem.Agents[option] = agent;
                problem.Weights[option] = weight;
                problem.Values[option] = tests[task].Worth;
                cycle.Visits[option] = _past[agent].Visits;
                cycle.Affinities[option] = _past[agent].Affinity;
                fewestVisits = Math.Min(fewestVisits, _past[agent].Visits);
                option++;
            }

            problem.First[task + 1] = option;
            cycle.Rotations[task] = fewestVisits;
            cycle.Breadths[task] = agents.Length;
        }

        return cycle;
    }

    /// <summary>The agents that may have a test. Also reads its past on each into <see cref="_past"/>.</summary>
    private int[] AgentsFor(Candidate test)
    {
        if (_pooled)
        {
            return ThePool;
        }

        _visits?.Read(test.Id, _past);
        Demand demand = test.Demand;
        if (demand.Cohort == 0)
        {
            return test.Place?.Block is { } block ? AgentForBlock(block, demand) : demand.Agents;
        }

        if (!_cohortAgents.TryGetValue(demand.Cohort, out int[]? agents))
        {
            agents = [AgentForCohort(demand)];
            _cohortAgents[demand.Cohort] = agents;
        }

        return agents;
    }

    /// <summary>
    /// The agent that its first test has visited least; then that with the fewest cohorts, or most room.
    /// </summary>
    private int AgentForCohort(Demand demand) =>
        demand.Agents.MinBy(agent =>
        {
            int cohorts = _cohortAgents.Values.Count(taken => taken[0] == agent);
            return (_past[agent].Visits, cohorts, -_room[agent]);
        });

    /// <summary>
    /// Of the agents with room for it, the one that its first test has visited least. Else the emptiest.
    /// </summary>
    private int[] AgentForBlock(TestUnit block, Demand demand)
    {
        // Its rules may have split the block between agents that differ.
        if (_blockAgents.TryGetValue(block, out int[]? given) && demand.Agents.Contains(given[0]))
        {
            return given;
        }

        long work = _admitted.WorkOf(block);
        int best = BestAgent(demand.Agents, work, _roomForBlocks);
        _roomForBlocks[best] -= work;
        _blockAgents[block] = [best];
        return _blockAgents[block];
    }

    private void Choose(Candidate test, int agent) => _selected[test] = _pooled ? Batch.AnyAgent : agent;
}

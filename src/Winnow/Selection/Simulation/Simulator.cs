namespace Winnow.Selection.Simulation;

/// <summary>Plays an instance cycle by cycle, keeping each pair's affinity and visits.</summary>
internal sealed class Simulator
{
    /// <summary>The affinity of a pair at the start, and just after it is chosen.</summary>
    private const int LeastAffinity = 1;

    private readonly Instance _instance;
    private readonly List<double> _pressures = [];

    // By task, and then by an agent's place among those that the task suits.
    private readonly int[][] _affinities;
    private readonly int[][] _visits;

    public Simulator(Instance instance)
    {
        _instance = instance;
        _affinities = Array.ConvertAll(instance.Tasks, task => Array.ConvertAll(task.Agents, _ => LeastAffinity));
        _visits = Array.ConvertAll(instance.Tasks, task => new int[task.Agents.Length]);
    }

    public double Profit { get; private set; }

    /// <summary>The sum of the cycles' bounds on profit, where <see cref="Play"/> was asked for them.</summary>
    public double Bound { get; private set; }

    /// <summary>How often every task has visited all its agents.</summary>
    public int FullRotations => Rotations.DefaultIfEmpty().Min();

    public double MeanRotations => Rotations.DefaultIfEmpty().Average();

    /// <summary>Each cycle's greatest affinity pressure, before its assignment.</summary>
    public IReadOnlyList<double> Pressures => _pressures;

    /// <summary>For each task that suits some agent, its fewest visits to any of them.</summary>
    private IEnumerable<int> Rotations => _visits.Where(visits => visits.Length > 0).Select(visits => visits.Min());

    /// <summary>
    /// Plays all cycles, and tells the listener each one's agent for each of its tasks, or
    /// <see cref="Assignment.None"/>.
    /// </summary>
    public Simulator Play(
        RotationSettings settings,
        AssignOptions options,
        bool withBound = false,
        Action<CycleSpec, int[]>? listener = null
    )
    {
        foreach (CycleSpec cycle in _instance.Cycles)
        {
            int[] agents = PlayCycle(cycle, settings, options, withBound);
            listener?.Invoke(cycle, agents);
        }

        return this;
    }

    /// <summary>The choice that a cycle poses now. Its tasks are numbered by their place in the cycle.</summary>
    public RotationCycle Pose(CycleSpec cycle)
    {
        RotationCycle posed = WithBlankOptions(cycle);
        AssignmentProblem problem = posed.Profits;
        int option = 0;
        for (int place = 0; place < cycle.Tasks.Length; place++)
        {
            int task = cycle.Tasks[place];
            TaskSpec spec = _instance.Tasks[task];
            for (int pair = 0; pair < spec.Agents.Length; pair++)
            {
                int agent = spec.Agents[pair];
                if (!cycle.Agents[agent])
                {
                    continue;
                }

                problem.Agents[option] = agent;
                problem.Weights[option] = spec.Weights[pair];
                problem.Values[option] = cycle.Profits?[task] ?? spec.Profits[pair];
                posed.Affinities[option] = _affinities[task][pair];
                posed.Visits[option] = _visits[task][pair];
                option++;
            }

            problem.First[place + 1] = option;
        }

        return posed;
    }

    /// <summary>
    /// Affinity counting: a chosen pair goes back to 1, and one that was possible and not chosen goes up by 1.
    /// </summary>
    /// <param name="cycle">The cycle.</param>
    /// <param name="agents">The agent of each of its tasks, or <see cref="Assignment.None"/>.</param>
    public void Record(CycleSpec cycle, int[] agents)
    {
        foreach ((int task, int chosen) in cycle.Tasks.Zip(agents))
        {
            int[] suited = _instance.Tasks[task].Agents;
            for (int pair = 0; pair < suited.Length; pair++)
            {
                int agent = suited[pair];
                if (agent == chosen)
                {
                    _affinities[task][pair] = LeastAffinity;
                    _visits[task][pair]++;
                }
                else if (cycle.Agents[agent])
                {
                    _affinities[task][pair]++;
                }
            }
        }
    }

    /// <summary>Chooses and records the cycle's assignment, and returns the agent of each of its tasks.</summary>
    private int[] PlayCycle(CycleSpec cycle, RotationSettings settings, AssignOptions options, bool withBound)
    {
        RotationCycle posed = Pose(cycle);

        // The bound on profit is a problem of its own, which is solved meanwhile on another thread.
        Task<double>? bound = withBound ? Task.Run(() => Assigner.Solve(posed.Profits, options).Bound) : null;
        _pressures.Add(posed.MostPressure());
        int[] chosen = Rotation.Choose(posed, settings, options).Options;
        Profit += posed.Profits.ValueOf(chosen);
        if (bound is not null)
        {
            Bound += bound.Result;
        }

        int[] agents = posed.Profits.AgentsOf(chosen);
        Record(cycle, agents);
        return agents;
    }

    /// <summary>The cycle's agents and tasks, with arrays of the right length for its options.</summary>
    private RotationCycle WithBlankOptions(CycleSpec cycle)
    {
        int options = cycle.Tasks.Sum(task => _instance.Tasks[task].Agents.Count(agent => cycle.Agents[agent]));
        var problem = new AssignmentProblem(
            Capacities: [.. _instance.Capacities.Select((capacity, agent) => cycle.Agents[agent] ? capacity : 0)],
            First: new int[cycle.Tasks.Length + 1],
            Agents: new int[options],
            Weights: new long[options],
            Values: new double[options]
        );
        return new RotationCycle(
            problem,
            Affinities: new int[options],
            Visits: new int[options],
            Rotations: Array.ConvertAll(cycle.Tasks, task => _visits[task].DefaultIfEmpty().Min()),
            Breadths: Array.ConvertAll(cycle.Tasks, task => _visits[task].Length)
        );
    }
}

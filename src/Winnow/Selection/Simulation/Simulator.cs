namespace Winnow.Selection.Simulation;

/// <summary>Plays an instance cycle by cycle, keeping each pair's affinity and visits.</summary>
internal sealed class Simulator(Instance instance)
{
    private readonly int[][] _affinities = Array.ConvertAll(instance.Tasks, task =>
        Array.ConvertAll(task.Agents, _ => 1)
    );
    private readonly int[][] _visits = Array.ConvertAll(instance.Tasks, task => new int[task.Agents.Length]);
    private readonly List<double> _pressures = [];

    public double Profit { get; private set; }

    /// <summary>The sum of the cycles' bounds on profit, where <see cref="Play"/> was asked for them.</summary>
    public double Bound { get; private set; }

    /// <summary>How often every task has visited all its agents.</summary>
    public int FullRotations => Rotations.DefaultIfEmpty().Min();

    public double MeanRotations => Rotations.DefaultIfEmpty().Average();

    /// <summary>Each cycle's greatest affinity pressure, before its assignment.</summary>
    public IReadOnlyList<double> Pressures => _pressures;

    private IEnumerable<int> Rotations => _visits.Where(visits => visits.Length > 0).Select(visits => visits.Min());

    /// <summary>The choice that a cycle poses now.</summary>
    public RotationCycle Pose(CycleSpec cycle)
    {
        int count = cycle.Tasks.Sum(task => instance.Tasks[task].Agents.Count(agent => cycle.Agents[agent]));
        var problem = new AssignmentProblem(
            [.. instance.Capacities.Select((capacity, agent) => cycle.Agents[agent] ? capacity : 0)],
            new int[cycle.Tasks.Length + 1],
            new int[count],
            new long[count],
            new double[count]
        );
        var posed = new RotationCycle(
            problem,
            new int[count],
            new int[count],
            Array.ConvertAll(cycle.Tasks, task => _visits[task].DefaultIfEmpty().Min()),
            Array.ConvertAll(cycle.Tasks, task => _visits[task].Length)
        );
        for (int place = 0, option = 0; place < cycle.Tasks.Length; problem.First[++place] = option)
        {
            (int index, TaskSpec task) = (cycle.Tasks[place], instance.Tasks[cycle.Tasks[place]]);
            for (int k = 0; k < task.Agents.Length; k++)
            {
                if (cycle.Agents[task.Agents[k]])
                {
                    (problem.Agents[option], problem.Weights[option], problem.Values[option]) = (
                        task.Agents[k],
                        task.Weights[k],
                        cycle.Profits?[index] ?? task.Profits[k]
                    );
                    (posed.Affinities[option], posed.Visits[option]) = (_affinities[index][k], _visits[index][k]);
                    option++;
                }
            }
        }

        return posed;
    }

    /// <summary>Affinity counting: a chosen pair goes back to 1, and one that was possible and not chosen goes up by 1.</summary>
    /// <param name="cycle">The cycle.</param>
    /// <param name="agents">The agent of each of its tasks, or -1.</param>
    public void Record(CycleSpec cycle, int[] agents)
    {
        foreach ((int task, int chosen) in cycle.Tasks.Zip(agents))
        {
            int[] suited = instance.Tasks[task].Agents;
            for (int k = 0; k < suited.Length; k++)
            {
                _affinities[task][k] =
                    suited[k] == chosen ? 1 : _affinities[task][k] + (cycle.Agents[suited[k]] ? 1 : 0);
                _visits[task][k] += suited[k] == chosen ? 1 : 0;
            }
        }
    }

    /// <summary>Plays all cycles, and tells the listener each one's agent for each of its tasks, or -1.</summary>
    public Simulator Play(
        RotationSettings settings,
        AssignOptions options,
        bool withBound = false,
        Action<CycleSpec, int[]>? listener = null
    )
    {
        foreach (CycleSpec cycle in instance.Cycles)
        {
            RotationCycle posed = Pose(cycle);
            Task<double> bound = withBound
                ? Task.Run(() => Assigner.Solve(posed.Profits, options).Bound)
                : Task.FromResult(0.0);
            _pressures.Add(posed.MostPressure());
            int[] chosen = Rotation.Choose(posed, settings, options).Options;
            int[] agents = Array.ConvertAll(chosen, option => option < 0 ? -1 : posed.Profits.Agents[option]);
            (Profit, Bound) = (Profit + posed.Profits.ValueOf(chosen), Bound + bound.Result);
            Record(cycle, agents);
            listener?.Invoke(cycle, agents);
        }

        return this;
    }
}

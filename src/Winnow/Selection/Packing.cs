namespace Winnow.Selection;

/// <summary>An assignment within the capacities, in which a task can be moved in constant time.</summary>
internal sealed class Packing
{
    private readonly AssignmentProblem _problem;

    // The problem's own arrays, one step nearer for the inner loops.
    private readonly int[] _agents;
    private readonly long[] _weights;
    private readonly double[] _values;

    /// <summary>Each agent's unused capacity.</summary>
    private readonly long[] _room;

    /// <summary>Each agent's tasks, in no particular order.</summary>
    private readonly List<int>[] _tasks;

    /// <summary>Where each assigned task stands in its agent's list.</summary>
    private readonly int[] _places;

    /// <summary>Starts with every task left out.</summary>
    private Packing(AssignmentProblem problem)
    {
        _problem = problem;
        _agents = problem.Agents;
        _weights = problem.Weights;
        _values = problem.Values;
        _room = [.. problem.Capacities];
        _tasks = [.. problem.Capacities.Select(_ => new List<int>())];
        _places = new int[problem.Tasks];
        Options = new int[problem.Tasks];
        Array.Fill(Options, Assignment.None);
    }

    /// <summary>Each task's option, or <see cref="Assignment.None"/>. The array changes as tasks move.</summary>
    public int[] Options { get; }

    public double Value { get; private set; }

    /// <summary>
    /// Takes the tasks that gain most for their weight first, each with its best option that still has room.
    /// </summary>
    public static Packing Greedy(AssignmentProblem problem, double[] prices)
    {
        var packing = new Packing(problem);
        double[] losses = new double[problem.Tasks];
        for (int task = 0; task < losses.Length; task++)
        {
            losses[task] = packing.LossPerWeight(task, prices);
        }

        foreach (int task in Sorting.Order(losses))
        {
            packing.Move(task, packing.BestOption(task, prices));
        }

        return packing;
    }

    public bool HasRoomFor(int option) => _weights[option] <= _room[_agents[option]];

    public List<int> TasksOn(int agent) => _tasks[agent];

    /// <summary>
    /// Of the task's options that have room, the one with the best net value at these prices; of equals, the roomiest
    /// agent's. <see cref="Assignment.None"/> if none has room.
    /// </summary>
    public int BestOption(int task, double[] prices)
    {
        int best = Assignment.None;
        double bestNetValue = double.NegativeInfinity;
        for (int option = _problem.First[task]; option < _problem.First[task + 1]; option++)
        {
            int agent = _agents[option];
            double netValue = _values[option] - (prices[agent] * _weights[option]);
            if (netValue < bestNetValue || _weights[option] > _room[agent] || _values[option] < 0)
            {
                continue;
            }

            if (netValue > bestNetValue || _room[agent] > _room[_agents[best]])
            {
                best = option;
                bestNetValue = netValue;
            }
        }

        return best;
    }

    /// <summary>Gives the task another option, or leaves it out. The caller sees to it that there is room.</summary>
    public void Move(int task, int option)
    {
        int old = Options[task];
        if (old != Assignment.None)
        {
            Unload(task, old);
        }

        Options[task] = option;
        if (option != Assignment.None)
        {
            Load(task, option);
        }
    }

    /// <summary>By how much the price exceeds the density of the task's best option; negative if it gains.</summary>
    private double LossPerWeight(int task, double[] prices)
    {
        int option = BestOption(task, prices);
        if (option == Assignment.None)
        {
            return double.MaxValue;
        }

        return prices[_agents[option]] - _problem.Density(option);
    }

    private void Load(int task, int option)
    {
        int agent = _agents[option];
        List<int> tasks = _tasks[agent];
        _places[task] = tasks.Count;
        tasks.Add(task);
        _room[agent] -= _weights[option];
        Value += _values[option];
    }

    private void Unload(int task, int option)
    {
        int agent = _agents[option];
        List<int> tasks = _tasks[agent];

        // The agent's last task fills the gap.
        int place = _places[task];
        int last = tasks[^1];
        tasks[place] = last;
        _places[last] = place;
        tasks.RemoveAt(tasks.Count - 1);

        _room[agent] += _weights[option];
        Value -= _values[option];
    }
}

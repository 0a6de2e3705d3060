namespace Winnow.Selection;

/// <summary>An assignment within the capacities, built from prices and then improved by annealing.</summary>
internal sealed class Packing
{
    private readonly AssignmentProblem _problem;
    private readonly int[] _agents;
    private readonly long[] _weights;
    private readonly double[] _values;
    private readonly int[] _options;
    private readonly long[] _room;
    private readonly List<int>[] _tasks;
    private readonly int[] _places;

    /// <summary>Takes the tasks that gain most for their weight first, each at its best bargain that still has room.</summary>
    public Packing(AssignmentProblem problem, double[] prices)
    {
        (_problem, _agents, _weights, _values) = (problem, problem.Agents, problem.Weights, problem.Values);
        (_options, _places, _room) = (new int[problem.Tasks], new int[problem.Tasks], [.. problem.Capacities]);
        _tasks = [.. _room.Select(_ => new List<int>())];
        Array.Fill(_options, -1);
        int[] order = [.. Enumerable.Range(0, problem.Tasks)];
        Array.Sort(
            Array.ConvertAll(order, task =>
                (
                    Bargain(task, prices) is >= 0 and int option
                        ? prices[_agents[option]] - (_values[option] / Math.Max(_weights[option], 1e-9))
                        : double.MaxValue,
                    task
                )
            ),
            order
        );
        foreach (int task in order)
        {
            Move(task, Bargain(task, prices));
        }

        (Best, BestValue) = ([.. _options], Value);
    }

    public int[] Best { get; private set; }

    public double BestValue { get; private set; }

    private double Value { get; set; }

    /// <summary>Moves a task to a random option, pushing up to two others out to wherever they fit, until the value is enough.</summary>
    public void Anneal(double[] prices, int moves, double heat, double enough, SeededRandom draws)
    {
        Span<(int Task, int Option)> undo = stackalloc (int, int)[3];
        double temperature = heat;
        for (int move = 0; move < moves && BestValue < enough; move++)
        {
            temperature = (move & 255) == 0 ? heat * Math.Pow(0.2, (double)move / moves) : temperature;
            int task = draws.Below(_options.Length);
            int option = _problem.First[task] + draws.Below(_problem.First[task + 1] - _problem.First[task]);
            if (option == _problem.First[task + 1] || option == _options[task] || !_problem.Usable(option))
            {
                continue;
            }

            (double before, int agent, int changed) = (Value, _agents[option], 1);
            undo[0] = (task, _options[task]);
            Move(task, -1);
            for (; changed < undo.Length && _room[agent] < _weights[option]; changed++)
            {
                int other = _tasks[agent][draws.Below(_tasks[agent].Count)];
                undo[changed] = (other, _options[other]);
                Move(other, -1);
            }

            bool fits = _room[agent] >= _weights[option];
            for (int i = 0; fits && i < changed; i++)
            {
                Move(undo[i].Task, i == 0 ? option : Bargain(undo[i].Task, prices));
            }

            // Room that falls free is worth part of its price, or the search would never make way for a better fit.
            double gain = Value - before;
            foreach ((int moved, int was) in undo[..(heat > 0 ? changed : 0)])
            {
                gain += 0.4 * (Charge(was, prices) - Charge(_options[moved], prices));
            }

            if (!fits || (gain < 0 && gain < temperature * Math.Log(1 - draws.Fraction())))
            {
                foreach ((int moved, int was) in undo[..changed])
                {
                    Move(moved, was);
                }
            }
            else if (Value > BestValue && (_options.Length < 200 || heat == 0))
            {
                // With no heat the value never falls, so copying can wait until the end.
                (Best, BestValue) = (heat == 0 ? _options : [.. _options], Value);
            }
        }

        (Best, BestValue) = Value > BestValue ? (_options, Value) : (Best, BestValue);
    }

    /// <summary>The task's best option at these prices among those with room; of equals, the roomiest agent's. -1 if none.</summary>
    private int Bargain(int task, double[] prices)
    {
        (int best, double gain) = (-1, double.NegativeInfinity);
        for (int option = _problem.First[task]; option < _problem.First[task + 1]; option++)
        {
            int agent = _agents[option];
            double offer = _values[option] - (prices[agent] * _weights[option]);
            if (
                offer >= gain
                && _weights[option] <= _room[agent]
                && _values[option] >= 0
                && (offer > gain || _room[agent] > _room[_agents[best]])
            )
            {
                (best, gain) = (option, offer);
            }
        }

        return best;
    }

    private double Charge(int option, double[] prices) => option < 0 ? 0 : prices[_agents[option]] * _weights[option];

    private void Move(int task, int option)
    {
        if (_options[task] is >= 0 and int old)
        {
            List<int> list = _tasks[_agents[old]];
            _places[list[_places[task]] = list[^1]] = _places[task];
            list.RemoveAt(list.Count - 1);
            (_room[_agents[old]], Value) = (_room[_agents[old]] + _weights[old], Value - _values[old]);
        }

        if ((_options[task] = option) >= 0)
        {
            _places[task] = _tasks[_agents[option]].Count;
            _tasks[_agents[option]].Add(task);
            (_room[_agents[option]], Value) = (_room[_agents[option]] - _weights[option], Value + _values[option]);
        }
    }
}

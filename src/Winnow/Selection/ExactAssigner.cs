using Google.OrTools.Sat;

namespace Winnow.Selection;

/// <summary>
/// An assignment problem as a CP-SAT model: a Boolean for each usable option, at most one of them for each task, and a
/// knapsack constraint for each agent.
/// </summary>
internal sealed class ExactAssigner
{
    /// <summary>The nominal seconds that CP-SAT gets without a time limit.</summary>
    private const double DefaultSeconds = 0.03;

    /// <summary>If all values are whole and below this, they are not scaled.</summary>
    private const double UnscaledValueLimit = 1e12;

    /// <summary>Otherwise the largest is scaled to this.</summary>
    private const double LargestScaledValue = 1e9;

    private readonly AssignmentProblem _problem;
    private readonly CpModel _model = new();
    private readonly int[] _usable;

    /// <summary>For each usable option, whether it is chosen.</summary>
    private readonly Dictionary<int, BoolVar> _chosen = [];

    /// <summary>What values are multiplied by, since CP-SAT takes only whole numbers.</summary>
    private readonly double _scale;

    private ExactAssigner(AssignmentProblem problem, Assignment hint)
    {
        _problem = problem;
        _scale = ScaleFor(problem.Values);
        _usable = [.. Enumerable.Range(0, problem.OptionCount).Where(problem.Usable)];
        foreach (int option in _usable)
        {
            _chosen.Add(option, _model.NewBoolVar(""));
        }

        AddTasks(hint);
        AddCapacities();
        AddObjective();
    }

    /// <summary>An assignment and a bound that are no worse than the known ones.</summary>
    public static Assignment Improve(AssignmentProblem problem, Assignment known, AssignOptions options) =>
        new ExactAssigner(problem, known).Solve(known, options);

    private static double ScaleFor(double[] values)
    {
        bool whole = Array.TrueForAll(values, value => double.IsInteger(value) && value < UnscaledValueLimit);
        return whole ? 1 : LargestScaledValue / values.Max();
    }

    private void AddTasks(Assignment hint)
    {
        for (int task = 0; task < _problem.Tasks; task++)
        {
            int[] options = UsableOptionsOf(task);
            _model.AddAtMostOne(options.Select(option => (ILiteral)_chosen[option]));
            foreach (int option in options)
            {
                _model.AddHint(_chosen[option], hint.Options[task] == option);
            }
        }
    }

    private void AddCapacities()
    {
        foreach (IGrouping<int, int> options in _usable.GroupBy(option => _problem.Agents[option]))
        {
            int agent = options.Key;
            IEnumerable<BoolVar> chosen = options.Select(option => _chosen[option]);
            IEnumerable<long> weights = options.Select(option => _problem.Weights[option]);
            _model.Add(LinearExpr.WeightedSum(chosen, weights) <= _problem.Capacities[agent]);
        }
    }

    private void AddObjective()
    {
        // Values are rounded up to whole numbers, which keeps the bound true.
        IEnumerable<long> values = _usable.Select(option => (long)Math.Ceiling(_problem.Values[option] * _scale));
        IEnumerable<BoolVar> chosen = _usable.Select(option => _chosen[option]);
        _model.Maximize(LinearExpr.WeightedSum(chosen, values));
    }

    private Assignment Solve(Assignment known, AssignOptions options)
    {
        using var solver = new CpSolver();
        double seconds = options.TimeLimit?.TotalSeconds ?? DefaultSeconds;
        CpSolverStatus status = solver.Solve(_model, new Effort(options.TimeLimit), seconds, options.Seed);
        if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible))
        {
            return known;
        }

        int[] found = [.. Enumerable.Range(0, _problem.Tasks).Select(task => ChosenOption(solver, task))];
        int[] best = _problem.ValueOf(found) > known.Value ? found : known.Options;
        double value = _problem.ValueOf(best);
        if (status == CpSolverStatus.Optimal)
        {
            return new Assignment(best, value, Bound: value);
        }

        double bound = Math.Min(known.Bound, solver.BestObjectiveBound / _scale);
        return new Assignment(best, value, Math.Max(value, bound));
    }

    private int ChosenOption(CpSolver solver, int task) =>
        UsableOptionsOf(task).FirstOrDefault(option => solver.BooleanValue(_chosen[option]), Assignment.None);

    private int[] UsableOptionsOf(int task) =>
        [.. Enumerable.Range(_problem.First[task], _problem.OptionCountOf(task)).Where(_problem.Usable)];
}

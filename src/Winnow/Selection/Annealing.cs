namespace Winnow.Selection;

/// <summary>How long and how hot an <see cref="Annealing"/> runs.</summary>
/// <param name="Moves">The most moves to try.</param>
/// <param name="FirstTemperature">In units of value. With 0, no move that loses value is accepted.</param>
/// <param name="TargetValue">A value that is enough to stop early.</param>
internal sealed record AnnealingSchedule(int Moves, double FirstTemperature, double TargetValue);

/// <summary>
/// Simulated annealing on a <see cref="Packing"/>. A move gives a random task a random option, and ejects up to two of
/// that agent's tasks to make room; those go wherever they fit best. A move that gains is kept, and one that loses is
/// kept by a chance that falls with the loss and with the temperature.
/// </summary>
internal sealed class Annealing(
    AssignmentProblem problem,
    Packing packing,
    double[] prices,
    AnnealingSchedule schedule,
    SeededRandom random
)
{
    /// <summary>With fewer tasks than this, it is cheap to copy each best assignment that is passed.</summary>
    public const int FewTasks = 200;

    private const int MostEjected = 2;

    /// <summary>The temperature falls geometrically, to this share of the first.</summary>
    private const double LastTemperatureShare = 0.2;

    private const int MovesPerTemperature = 256;

    /// <summary>
    /// Room that falls free is worth this share of its price, or the search would never make way for a better fit.
    /// </summary>
    private const double FreedRoomShare = 0.4;

    private readonly bool _heated = schedule.FirstTemperature > 0;

    // The tasks that the present move has taken off their agents, the drawn one first, and the options that they had.
    private readonly int[] _movedTasks = new int[1 + MostEjected];
    private readonly int[] _oldOptions = new int[1 + MostEjected];
    private int _movedCount;

    private SeededRandom _random = random;
    private int[] _best = [.. packing.Options];
    private double _bestValue = packing.Value;

    /// <summary>Changes the packing, and returns each task's option in the best assignment that was kept.</summary>
    public int[] Run()
    {
        double temperature = schedule.FirstTemperature;
        for (int move = 0; move < schedule.Moves && _bestValue < schedule.TargetValue; move++)
        {
            if (move % MovesPerTemperature == 0)
            {
                double progress = (double)move / schedule.Moves;
                temperature = schedule.FirstTemperature * Math.Pow(LastTemperatureShare, progress);
            }

            int task = _random.Below(problem.Tasks);
            int optionCount = problem.OptionCountOf(task);
            int option = problem.First[task] + _random.Below(optionCount);
            if (optionCount > 0 && option != packing.Options[task] && problem.Usable(option))
            {
                TryMove(task, option, temperature);
            }
        }

        return packing.Value > _bestValue ? packing.Options : _best;
    }

    private void TryMove(int task, int option, double temperature)
    {
        double valueBefore = packing.Value;
        _movedCount = 0;
        TakeOff(task);
        if (!MakeRoomFor(option))
        {
            Undo();
            return;
        }

        packing.Move(task, option);
        PlaceEjected();
        if (!Accepts(Gain(valueBefore), temperature))
        {
            Undo();
            return;
        }

        if (packing.Value > _bestValue)
        {
            KeepAsBest();
        }
    }

    private void TakeOff(int task)
    {
        _movedTasks[_movedCount] = task;
        _oldOptions[_movedCount] = packing.Options[task];
        _movedCount++;
        packing.Move(task, Assignment.None);
    }

    /// <summary>Ejects random tasks from the option's agent. False if as many as may go do not make room.</summary>
    private bool MakeRoomFor(int option)
    {
        List<int> tasks = packing.TasksOn(problem.Agents[option]);
        for (int ejected = 0; ejected < MostEjected && !packing.HasRoomFor(option); ejected++)
        {
            TakeOff(tasks[_random.Below(tasks.Count)]);
        }

        return packing.HasRoomFor(option);
    }

    private void PlaceEjected()
    {
        for (int i = 1; i < _movedCount; i++)
        {
            int task = _movedTasks[i];
            packing.Move(task, packing.BestOption(task, prices));
        }
    }

    /// <summary>What the present move adds to the value and, with heat, to the worth of the free room.</summary>
    private double Gain(double valueBefore)
    {
        double gain = packing.Value - valueBefore;
        if (!_heated)
        {
            return gain;
        }

        for (int i = 0; i < _movedCount; i++)
        {
            int newOption = packing.Options[_movedTasks[i]];
            gain += FreedRoomShare * (Charge(_oldOptions[i]) - Charge(newOption));
        }

        return gain;
    }

    /// <summary>The price of the room that an option takes.</summary>
    private double Charge(int option) =>
        option == Assignment.None ? 0 : prices[problem.Agents[option]] * problem.Weights[option];

    /// <summary>The Metropolis rule: a loss is accepted with the chance exp(gain / temperature).</summary>
    private bool Accepts(double gain, double temperature) =>
        gain >= 0 || gain >= temperature * Math.Log(1 - _random.Fraction());

    private void Undo()
    {
        for (int i = 0; i < _movedCount; i++)
        {
            packing.Move(_movedTasks[i], _oldOptions[i]);
        }
    }

    /// <summary>With heat and many tasks nothing is kept on the way: only the first and the last state count.</summary>
    private void KeepAsBest()
    {
        if (!_heated)
        {
            // With no heat the value never falls, so the packing's own array stays the best and needs no copy.
            _best = packing.Options;
            _bestValue = packing.Value;
        }
        else if (problem.Tasks < FewTasks)
        {
            _best = [.. packing.Options];
            _bestValue = packing.Value;
        }
    }
}

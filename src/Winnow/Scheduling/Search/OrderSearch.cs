namespace Winnow.Scheduling.Search;

/// <summary>Anneals the order of all jobs, with every constraint in force. It serves where agents, not resources, are short.</summary>
internal sealed class OrderSearch(ScheduleProblem problem, Placer placer, Draws draws)
{
    private readonly double _heat = 0.01 * problem.Jobs.Average(job => job.Duration);
    private Draws _draws = draws;
    private int[] _order = [];
    private Timetable? _current;

    /// <summary>Goes on for about this much work, and returns the best schedule known.</summary>
    public Timetable Run(Timetable best, int[] bestOrder, long target, long steps)
    {
        if (_current is null || Cost(best, target) < Cost(_current, target) - (10 * _heat))
        {
            (_order, _current) = (bestOrder, best);
        }

        double cost = Cost(_current, target);
        for (long until = placer.Steps + steps; placer.Steps < until && best.Makespan > target;)
        {
            List<int> trial = [.. _order];

            // Half the moves bring forward a job that ends too late.
            int from = _draws.Below(trial.Count);
            int late = _draws.Below(2) == 0 ? Math.Max(trial.FindIndex(from, EndsLate), trial.FindLastIndex(from, EndsLate) * _draws.Below(2)) : -1;
            (from, int to) = late > 0 ? (late, _draws.Below(late)) : (from, _draws.Below(trial.Count));
            int job = trial[from];
            if (_draws.Below(2) == 0)
            {
                (trial[from], trial[to]) = (trial[to], job);
            }
            else
            {
                trial.RemoveAt(from);
                trial.Insert(to, job);
            }

            int[] order = [.. trial];
            Timetable timetable = placer.Place(order);
            best = best.Or(timetable);
            if (Cost(timetable, target) is var tried && tried <= cost - (_heat * Math.Log(1 - _draws.Fraction())))
            {
                (_order, _current, cost) = (order, timetable, tried);
            }
        }

        return best;

        bool EndsLate(int job) => _current.Starts[job] + problem.Jobs[job].Duration > target;
    }

    /// <summary>The makespan, plus a little of all agents' overtime, which tells apart the many schedules of one length.</summary>
    private double Cost(Timetable timetable, long target)
    {
        double overtime = 0;
        for (int job = 0; job < problem.Jobs.Length; job++)
        {
            overtime += Math.Clamp(timetable.Starts[job] + problem.Jobs[job].Duration - target, 0, problem.Jobs[job].Duration);
        }

        return timetable.Makespan + (0.3 * overtime);
    }
}

namespace Winnow.Scheduling.Search;

/// <summary>Anneals each job's agent and place in the order, with every constraint in force. It serves where agents, not resources, are short.</summary>
internal sealed class OrderSearch(ScheduleProblem problem, SeededRandom draws)
{
    private readonly Job[] _jobs = problem.Jobs;
    private readonly Placer _placer = new(problem);
    private readonly double _heat = 0.05 * problem.Jobs.Average(job => job.Duration);
    private readonly long[] _ends = new long[problem.AgentCount];
    private SeededRandom _draws = draws;
    private int[] _order = [];
    private Timetable? _current;
    private long _knownBest = long.MaxValue;
    private long _moves;
    private long _round = 300L * problem.Jobs.Length;

    /// <summary>Goes on for about this much work, and returns the best schedule known.</summary>
    public Timetable Run(Timetable best, long target, long steps)
    {
        if (_current is null || best.Makespan < _knownBest - _heat)
        {
            (_order, _current) = (Urgency.ByStart(best), best);
        }

        double cost = Cost(_current, target);
        for (long until = _placer.Steps + steps; _placer.Steps < until && best.Makespan > target; )
        {
            // Each round cools from the start again, and is longer than the last.
            (_moves, _round) = _moves < _round ? (_moves + 1, _round) : (0, _round * 5 / 4);
            (int[] order, int[] agents) = Neighbour(_current);
            Timetable timetable = _placer.Place(order, job => agents[job] >= 0 ? agents[job] : null);
            best = best.Or(timetable);
            if (
                Cost(timetable, target) is var tried
                && tried <= cost - (_heat * Math.Pow(0.02, (double)_moves / _round) * Math.Log(1 - _draws.Fraction()))
            )
            {
                (_order, _current, cost) = (
                    _draws.Below(8) == 0 ? Urgency.ByStart(timetable) : order,
                    timetable,
                    tried
                );
            }
        }

        _knownBest = best.Makespan;
        return best;
    }

    private (int[] Order, int[] Agents) Neighbour(Timetable current)
    {
        (int[] order, int[] agents) = ([.. _order], [.. current.Agents]);
        (int a, int b) = (_draws.Below(order.Length), _draws.Below(order.Length));
        int kind = _draws.Below(10);
        if (kind < 5)
        {
            // Two jobs trade places, the second being the nearest in length of a few.
            for (int tries = _draws.Below(6); tries > 0; tries--)
            {
                int other = _draws.Below(order.Length);
                b =
                    other != a
                    && Math.Abs(_jobs[order[other]].Duration - _jobs[order[a]].Duration)
                        < Math.Abs(_jobs[order[b]].Duration - _jobs[order[a]].Duration)
                        ? other
                        : b;
            }

            (order[a], order[b]) = (order[b], order[a]);
            (agents[order[a]], agents[order[b]]) = (
                Allowed(order[a], agents[order[b]]),
                Allowed(order[b], agents[order[a]])
            );
            return (order, agents);
        }

        int job = order[a];
        if (kind == 5)
        {
            // Two agents trade all their jobs from a point on.
            (int first, int second) = (agents[job], agents[order[b]]);
            foreach (int later in order.AsSpan(a))
            {
                agents[later] =
                    agents[later] == first ? Allowed(later, second)
                    : agents[later] == second ? Allowed(later, first)
                    : agents[later];
            }

            return (order, agents);
        }

        Array.Copy(order, a < b ? a + 1 : b, order, a < b ? a : b + 1, Math.Abs(a - b));
        order[b] = job;
        agents[job] =
            kind < 8 ? agents[job]
            : kind == 8 ? -1
            : _jobs[job].Agents[_draws.Below(_jobs[job].Agents.Length)];
        return (order, agents);
    }

    private int Allowed(int job, int agent) => Array.BinarySearch(_jobs[job].Agents, agent) >= 0 ? agent : -1;

    /// <summary>All agents' overtime, which tells apart the many schedules of one length, and the latest one's once more.</summary>
    private double Cost(Timetable timetable, long target)
    {
        Array.Fill(_ends, target);
        for (int job = 0; job < _jobs.Length; job++)
        {
            _ends[timetable.Agents[job]] = Math.Max(
                _ends[timetable.Agents[job]],
                timetable.Starts[job] + _jobs[job].Duration
            );
        }

        return _ends.Sum(end => (double)(end - target)) + (timetable.Makespan - target);
    }
}

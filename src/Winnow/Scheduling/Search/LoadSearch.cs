namespace Winnow.Scheduling.Search;

/// <summary>
/// Anneals only which agent gets which job, to even out their loads. A step needs no timetable, so it is hundreds of
/// times cheaper than one of <see cref="OrderSearch"/>. Each evenly loaded assignment is then put in order.
/// </summary>
internal sealed class LoadSearch
{
    private const int StepsPerMove = 40;

    private readonly Job[] _jobs;
    private readonly Placer _placer;
    private readonly int[] _agents;
    private readonly int[] _order;
    private readonly long[] _loads;
    private readonly List<int>[] _lists;
    private readonly double _heat;
    private SeededRandom _draws;
    private long _moves;
    private long _lastFound;

    public LoadSearch(ScheduleProblem problem, Timetable start, SeededRandom draws)
    {
        (_jobs, _placer, _draws, _agents, _loads) = (
            problem.Jobs,
            new Placer(problem),
            draws,
            [.. start.Agents],
            new long[problem.AgentCount]
        );
        _order = Urgency.ByStart(start);
        _lists = [.. _loads.Select(_ => new List<int>())];
        _heat = _jobs.Average(job => job.Duration) / _jobs.Length;
        for (int job = 0; job < _jobs.Length; job++)
        {
            _loads[_agents[job]] += _jobs[job].Duration;
            _lists[_agents[job]].Add(job);
        }
    }

    /// <summary>How many swaps in a row may fail. It falls with size, to keep one try short.</summary>
    private int Patience => Math.Min(150, 20_000 / _jobs.Length);

    /// <summary>Goes on for about this much work, and returns the best schedule known.</summary>
    public Timetable Run(Timetable best, long target, long steps)
    {
        long until = _moves + (steps / StepsPerMove);
        for (int late = _loads.Count(load => load >= best.Makespan); _moves < until && best.Makespan > target; )
        {
            // The temperature sweeps down again and again, because the right one depends on the durations.
            double temperature = 0.16 * _heat * Math.Pow(0.25, (_moves >> 12) % 100 / 100.0);
            for (long end = _moves + 4096; _moves < end && late > 0; _moves++)
            {
                late += Exchange(target, best.Makespan, temperature);
            }

            if (late == 0)
            {
                // An assignment gets about as much work as it took to find.
                for (
                    long enough = (2 * _moves) - _lastFound;
                    _moves < Math.Min(enough, until + (steps / StepsPerMove)) && best.Makespan > _loads.Max();
                    _draws.Shuffle(_order.AsSpan())
                )
                {
                    best = best.Or(Sequence());
                }

                _lastFound = _moves;
                for (int shake = 0; shake < 2000; shake++, _moves++)
                {
                    Exchange(target, best.Makespan, _heat / 5);
                }

                late = _loads.Count(load => load >= best.Makespan);
            }
        }

        return best;
    }

    /// <summary>Two agents trade up to two jobs each. Returns the change in how many agents are loaded to the mark or beyond.</summary>
    private int Exchange(long target, long mark, double temperature)
    {
        int job = _draws.Below(_jobs.Length);
        (int from, int to) = (_agents[job], _jobs[job].Agents[_draws.Below(_jobs[job].Agents.Length)]);
        int kind = _draws.Below(16);
        int second = kind >= 8 ? Any(from) : -1;
        (int back, int secondBack) = (kind > 0 ? Any(to) : -1, kind >= 12 ? Any(to) : -1);
        (second, secondBack) = (second == job ? -1 : second, secondBack == back ? -1 : secondBack);
        long shift = Length(job) + Length(second) - Length(back) - Length(secondBack);
        long Over(long load) => Math.Max(0, load - target);
        long worse = Over(_loads[from] - shift) + Over(_loads[to] + shift) - Over(_loads[from]) - Over(_loads[to]);
        if (
            from == to
            || worse > 12 * temperature
            || (worse > 0 && worse > -temperature * Math.Log(1 - _draws.Fraction()))
            || !(May(job, to) && May(second, to) && May(back, from) && May(secondBack, from))
        )
        {
            return 0;
        }

        int Late() => (_loads[from] >= mark ? 1 : 0) + (_loads[to] >= mark ? 1 : 0);
        int before = Late();
        foreach (int moved in (ReadOnlySpan<int>)[job, second, back, secondBack])
        {
            if (moved >= 0)
            {
                _lists[_agents[moved]].Remove(moved);
                _lists[_agents[moved] = from + to - _agents[moved]].Add(moved);
            }
        }

        (_loads[from], _loads[to]) = (_loads[from] - shift, _loads[to] + shift);
        return Late() - before;
    }

    private int Any(int agent) => _lists[agent].Count == 0 ? -1 : _lists[agent][_draws.Below(_lists[agent].Count)];

    private long Length(int job) => job < 0 ? 0 : _jobs[job].Duration;

    private bool May(int job, int agent) =>
        job < 0 || (_jobs[job].Cohort == 0 && Array.BinarySearch(_jobs[job].Agents, agent) >= 0);

    /// <summary>Orders the jobs on their agents by swaps that leave the agents no more idle than before.</summary>
    private Timetable Sequence()
    {
        int[] order = _order;
        long[] ends = new long[_loads.Length];
        (Timetable Timetable, long Busy) Place()
        {
            Timetable timetable = _placer.Place(order, job => _agents[job]);
            Array.Clear(ends);
            Array.ForEach(order, job =>
                ends[_agents[job]] = Math.Max(ends[_agents[job]], timetable.Starts[job] + _jobs[job].Duration)
            );
            _moves += 2 * _jobs.Length;
            return (timetable, ends.Sum());
        }

        (Timetable best, long busy) = Place();
        for (int failures = 0; failures < Patience && best.Makespan > _loads.Max(); failures++)
        {
            // Most swaps are of a job that something other than its agent can hold up.
            int a = _draws.Below(order.Length);
            for (int tries = 0; tries < 8 && _jobs[order[a]] is { Resources: [], After: [] }; tries++)
            {
                a = _draws.Below(order.Length);
            }

            int b = _draws.Below(3) == 0 ? _draws.Below(order.Length) : Array.IndexOf(order, Any(_agents[order[a]]));
            (order[a], order[b]) = (order[b], order[a]);
            (Timetable tried, long triedBusy) = Place();
            (best, failures) = (best.Or(tried), triedBusy < busy ? 0 : failures);
            (order[a], order[b]) = triedBusy <= busy ? (order[a], order[b]) : (order[b], order[a]);
            busy = Math.Min(busy, triedBusy);
        }

        return best;
    }
}

namespace Winnow.Scheduling.Search;

/// <summary>
/// Anneals the order of the jobs that hold exclusive resources, as if agents were plentiful, because those jobs nearly
/// always set the makespan. Each step moves a job in the order and packs the jobs from the other end of time, so the
/// forward-backward passes that close gaps come free.
/// </summary>
internal sealed class ResourceSearch
{
    /// <summary>Jobs that can overlap with no other are left out of the search, and run first.</summary>
    private readonly int[] _loners;
    private readonly long _lonersTime;
    private readonly int[] _jobs;
    private readonly long[] _durations;
    private readonly ulong[] _masks;

    // The resources in use from each time on.
    private readonly long[] _times;
    private readonly ulong[] _used;

    private readonly long[] _ends;
    private readonly int[] _order;
    private readonly int[] _trial;
    private readonly double _heat;
    private SeededRandom _draws;
    private long _current;
    private long _moves;
    private long _round;

    public ResourceSearch(ScheduleProblem problem, ulong[] masks, SeededRandom draws)
    {
        int[] holders =
        [
            .. Enumerable.Range(0, masks.Length).Where(job => masks[job] != 0 && problem.Jobs[job].Duration > 0),
        ];
        ILookup<bool, int> alone = holders.ToLookup(job => holders.All(other => (masks[job] & masks[other]) != 0));
        (_loners, _jobs) = (
            [.. alone[true]],
            [
                .. alone[false]
                    .OrderByDescending(job => ulong.PopCount(masks[job]))
                    .ThenByDescending(job => problem.Jobs[job].Duration),
            ]
        );
        _lonersTime = _loners.Sum(job => problem.Jobs[job].Duration);
        (_durations, _masks) = (
            Array.ConvertAll(_jobs, job => problem.Jobs[job].Duration),
            Array.ConvertAll(_jobs, job => masks[job])
        );
        (_times, _used, _ends) = (new long[_jobs.Length + 2], new ulong[_jobs.Length + 2], new long[_jobs.Length]);
        (_order, _trial, _draws) = ([.. Enumerable.Range(0, _jobs.Length)], new int[_jobs.Length], draws);
        _heat = _jobs.Length == 0 ? 0 : 0.03 * _durations.Average();
        _round = 100L * _jobs.Length;
        _order.CopyTo(_trial, 0);
        Best = long.MaxValue;
        Accept(Pack(long.MaxValue));
    }

    /// <summary>The least makespan found.</summary>
    public long Best { get; private set; }

    /// <summary>The resource-holding jobs in an order that gives <see cref="Best"/>.</summary>
    public int[] BestOrder { get; private set; } = [];

    public long Steps { get; private set; }

    /// <summary>Goes on for about this much work, or until the target is met.</summary>
    public void Run(long steps, long target)
    {
        for (long until = Steps + steps; Steps < until && Best > target && _jobs.Length > 1; )
        {
            // Each round cools from the start again, and is longer than the last.
            (_moves, _round) = _moves < _round ? (_moves + 1, _round) : (0, (long)(_round * 1.3));
            double temperature = _heat * Math.Pow(0.05, (double)_moves / _round);
            _order.CopyTo(_trial, 0);
            Perturb();
            long limit = _current - (long)(temperature * Math.Log(1 - _draws.Fraction()));
            if (Pack(limit) is var makespan && makespan <= limit)
            {
                Accept(makespan);
            }
        }
    }

    private void Perturb()
    {
        Span<int> order = _trial;
        (int a, int b) = (_draws.Below(order.Length), _draws.Below(order.Length));
        Span<int> stretch = order[Math.Min(a, b)..(Math.Max(a, b) + 1)];
        double kind = _draws.Fraction();
        if (kind < 0.15)
        {
            (order[a], order[b]) = (order[b], order[a]);
        }
        else if (kind < 0.5)
        {
            stretch.Reverse();
        }
        else
        {
            // Moves one job, or a few neighbours, from one end of the stretch to the other.
            int moved = Math.Min(stretch.Length, kind < 0.7 ? 2 + _draws.Below(6) : 1);
            int cut = a < b ? moved : stretch.Length - moved;
            stretch[..cut].Reverse();
            stretch[cut..].Reverse();
            stretch.Reverse();
        }
    }

    /// <summary>Makes the trial current, as the order that packs the same schedule from its other end.</summary>
    private void Accept(long makespan)
    {
        _current = makespan;
        Array.Reverse(_trial);
        for (int i = 0; i < _trial.Length; i++)
        {
            int at = i;
            for (; at > 0 && _ends[_order[at - 1]] < _ends[_trial[i]]; at--)
            {
                _order[at] = _order[at - 1];
            }

            _order[at] = _trial[i];
        }

        Steps += 10 * _trial.Length;
        if (_lonersTime + makespan < Best)
        {
            (Best, BestOrder) = (_lonersTime + makespan, [.. _loners, .. _order.Select(job => _jobs[job])]);
        }
    }

    /// <summary>Puts each job of the trial into its earliest gap. Gives up once the makespan passes the limit.</summary>
    private long Pack(long limit)
    {
        Span<long> times = _times;
        Span<ulong> used = _used;
        (times[0], times[1], used[0]) = (0, long.MaxValue, 0);
        int count = 1;
        foreach (int job in _trial)
        {
            (long duration, ulong mask) = (_durations[job], _masks[job]);
            (int first, int last) = (0, 0);
            for (long end = duration; ; last++)
            {
                if ((used[last] & mask) != 0)
                {
                    end = times[first = last + 1] + duration;
                }
                else if (times[last + 1] >= end)
                {
                    break;
                }
            }

            Steps += 25 + (2 * last);
            long finish = _ends[job] = times[first] + duration;
            if (finish > limit)
            {
                return finish;
            }

            if (times[last + 1] > finish)
            {
                for (int i = count++; i > last; i--)
                {
                    (times[i + 1], used[i]) = (times[i], used[i - 1]);
                }

                times[last + 1] = finish;
            }

            for (int i = first; i <= last; i++)
            {
                used[i] |= mask;
            }
        }

        return times[count - 1];
    }
}

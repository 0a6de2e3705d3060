using System.Runtime.CompilerServices;

namespace Winnow.Scheduling.Search;

/// <summary>
/// Anneals the order of the jobs that hold exclusive resources, as if agents were plentiful, because those jobs nearly
/// always set the makespan. Each step moves a job in the order and packs the jobs from the other end of time, so the
/// forward-backward passes that close gaps come free.
/// </summary>
internal sealed class ResourceSearch
{
    /// <summary>The temperature at the start of a round, as a share of the mean duration.</summary>
    private const double StartTemperatureShare = 0.03;

    /// <summary>The share of that temperature which is left at the end of a round.</summary>
    private const double FinalTemperatureShare = 0.05;

    private const long FirstRoundMovesPerJob = 100;
    private const double RoundGrowth = 1.3;

    // A draw from 0 to 1 picks the first move whose limit it is below. Above them all, a single job is shifted.
    private const double SwapLimit = 0.15;
    private const double ReversalLimit = 0.5;
    private const double BlockShiftLimit = 0.7;

    // How many neighbours a block has.
    private const int ShortestBlock = 2;
    private const int LongestBlock = 7;

    // What each piece of work adds to the steps, which are about nanoseconds.
    private const int StepsPerPackedJob = 25;
    private const int StepsPerInterval = 2;
    private const int StepsPerSortedJob = 10;

    /// <summary>Jobs that can overlap with no other are left out of the search, and run first.</summary>
    private readonly int[] _sequentialJobs;
    private readonly long _sequentialWork;

    /// <summary>The jobs in the search. Below, a job is known by its index here.</summary>
    private readonly int[] _jobs;
    private readonly long[] _durations;
    private readonly ulong[] _masks;

    // The resource profile: when each interval of time starts, and the resources in use during it. The last interval
    // is free, and lasts for ever.
    private readonly long[] _intervalStarts;
    private readonly ulong[] _intervalMasks;

    /// <summary>When each job ends, as the trial was last packed.</summary>
    private readonly long[] _ends;

    private readonly int[] _order;
    private readonly int[] _trial;
    private readonly Cooling _cooling;
    private SeededRandom _random;
    private long _currentMakespan;
    private long _steps;

    public ResourceSearch(ScheduleProblem problem, ulong[] masks, SeededRandom random)
    {
        Job[] jobs = problem.Jobs;
        int[] holders = [.. Enumerable.Range(0, jobs.Length).Where(job => masks[job] != 0 && jobs[job].Duration > 0)];
        ILookup<bool, int> conflictsWithAll = holders.ToLookup(job =>
            holders.All(other => (masks[job] & masks[other]) != 0)
        );
        _sequentialJobs = [.. conflictsWithAll[true]];
        _sequentialWork = _sequentialJobs.Sum(job => jobs[job].Duration);
        _jobs =
        [
            .. conflictsWithAll[false]
                .OrderByDescending(job => ulong.PopCount(masks[job]))
                .ThenByDescending(job => jobs[job].Duration),
        ];
        _durations = Array.ConvertAll(_jobs, job => jobs[job].Duration);
        _masks = Array.ConvertAll(_jobs, job => masks[job]);

        // There is one interval at first, each job adds at most one, and a last entry ends the last interval.
        _intervalStarts = new long[_jobs.Length + 2];
        _intervalMasks = new ulong[_jobs.Length + 2];
        _ends = new long[_jobs.Length];

        _random = random;
        double startTemperature = _jobs.Length == 0 ? 0 : StartTemperatureShare * _durations.Average();
        long firstRoundMoves = FirstRoundMovesPerJob * _jobs.Length;
        _cooling = new Cooling(startTemperature, FinalTemperatureShare, firstRoundMoves, RoundGrowth);

        _order = [.. Enumerable.Range(0, _jobs.Length)];
        _trial = [.. _order];
        AcceptTrial(PackTrial(limit: long.MaxValue));
    }

    /// <summary>The least makespan found.</summary>
    public long BestMakespan { get; private set; } = long.MaxValue;

    /// <summary>The resource-holding jobs in an order that gives <see cref="BestMakespan"/>.</summary>
    public int[] BestOrder { get; private set; } = [];

    /// <summary>Goes on for about this much work, or until the target is met.</summary>
    public void Run(long steps, long target)
    {
        if (_jobs.Length < 2)
        {
            return;
        }

        long stepLimit = _steps + steps;
        while (_steps < stepLimit && BestMakespan > target)
        {
            double temperature = _cooling.Next();
            _order.CopyTo(_trial, 0);
            MakeMove(_trial);
            long limit = _currentMakespan + (long)Metropolis.AllowedRise(temperature, ref _random);
            long makespan = PackTrial(limit);
            if (makespan <= limit)
            {
                AcceptTrial(makespan);
            }
        }
    }

    /// <summary>Changes the order by a random move, within the segment between two random places.</summary>
    private void MakeMove(Span<int> order)
    {
        int from = _random.Below(order.Length);
        int to = _random.Below(order.Length);
        int first = Math.Min(from, to);
        int last = Math.Max(from, to);
        Span<int> segment = order[first..(last + 1)];
        double draw = _random.Fraction();
        if (draw < SwapLimit)
        {
            (order[from], order[to]) = (order[to], order[from]);
            return;
        }

        if (draw < ReversalLimit)
        {
            segment.Reverse();
            return;
        }

        // One job, or a block of a few neighbours, goes from one end of the segment to the other.
        int blockLength = draw < BlockShiftLimit ? DrawBlockLength() : 1;
        int shifted = Math.Min(segment.Length, blockLength);
        RotateLeft(segment, from < to ? shifted : segment.Length - shifted);
    }

    private int DrawBlockLength() => ShortestBlock + _random.Below(LongestBlock - ShortestBlock + 1);

    /// <summary>Moves the first items to the end, by three reversals.</summary>
    private static void RotateLeft(Span<int> items, int count)
    {
        items[..count].Reverse();
        items[count..].Reverse();
        items.Reverse();
    }

    /// <summary>Makes the trial current, as the order that packs the same schedule from its other end.</summary>
    private void AcceptTrial(long makespan)
    {
        _currentMakespan = makespan;
        OrderByLatestEnd();
        long total = _sequentialWork + makespan;
        if (total < BestMakespan)
        {
            BestMakespan = total;
            BestOrder = [.. _sequentialJobs, .. _order.Select(job => _jobs[job])];
        }
    }

    /// <summary>An insertion sort, from the trial into the order. Backwards, the trial is nearly sorted.</summary>
    private void OrderByLatestEnd()
    {
        Array.Reverse(_trial);
        for (int sorted = 0; sorted < _trial.Length; sorted++)
        {
            int job = _trial[sorted];
            int place = sorted;
            while (place > 0 && _ends[_order[place - 1]] < _ends[job])
            {
                _order[place] = _order[place - 1];
                place--;
            }

            _order[place] = job;
        }

        _steps += StepsPerSortedJob * _trial.Length;
    }

    /// <summary>
    /// Puts each job of the trial into its earliest gap, and returns the makespan. Gives up once that passes the limit.
    /// </summary>
    private long PackTrial(long limit)
    {
        Span<long> starts = _intervalStarts;
        Span<ulong> inUse = _intervalMasks;
        starts[0] = 0;
        starts[1] = long.MaxValue;
        inUse[0] = 0;
        int intervalCount = 1;
        foreach (int job in _trial)
        {
            long duration = _durations[job];
            ulong mask = _masks[job];
            (int first, int last) = EarliestGap(starts, inUse, duration, mask);
            _steps += StepsPerPackedJob + (StepsPerInterval * last);

            long end = starts[first] + duration;
            _ends[job] = end;
            if (end > limit)
            {
                return end;
            }

            if (starts[last + 1] > end)
            {
                SplitInterval(starts, inUse, intervalCount, last, end);
                intervalCount++;
            }

            for (int interval = first; interval <= last; interval++)
            {
                inUse[interval] |= mask;
            }
        }

        return starts[intervalCount - 1];
    }

    /// <summary>The first run of intervals that is long enough for a job, and has its resources free.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int First, int Last) EarliestGap(Span<long> starts, Span<ulong> inUse, long duration, ulong mask)
    {
        int first = 0;
        int last = 0;
        long end = duration;
        while (true)
        {
            if ((inUse[last] & mask) != 0)
            {
                first = last + 1;
                end = starts[first] + duration;
            }
            else if (starts[last + 1] >= end)
            {
                return (first, last);
            }

            last++;
        }
    }

    /// <summary>Splits an interval at a time within it. Both parts have its resources in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SplitInterval(Span<long> starts, Span<ulong> inUse, int intervalCount, int interval, long time)
    {
        for (int later = intervalCount; later > interval; later--)
        {
            starts[later + 1] = starts[later];
            inUse[later] = inUse[later - 1];
        }

        starts[interval + 1] = time;
    }
}

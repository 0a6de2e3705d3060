using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Winnow.Scheduling.Search;

/// <summary>A time at which a job can start on a timeline.</summary>
internal readonly record struct Opening(long Start, int Timeline);

/// <summary>
/// The free time of things that serve one job at a time: agents, and each unit of each resource. A timeline is free
/// from the end of its last job on, and in the gaps before that, which are kept in order of time.
/// </summary>
internal sealed class Timelines
{
    // What each piece of work adds to Steps.
    private const int StepsPerQuery = 20;
    private const int StepsPerTimeline = 2;
    private const int StepsPerGapSearch = 15;
    private const int StepsPerGap = 2;

    /// <summary>The longest gap of a timeline that has none. Not even a job of no duration fits it.</summary>
    private const long NoGap = -1;

    private readonly long _shortestJob;
    private readonly long[] _ends;
    private readonly List<Gap>[] _gaps;

    /// <summary>No gap of the timeline is longer than this, which spares most timelines a look at their gaps.</summary>
    private readonly long[] _longestGaps;

    /// <summary>The gap at which each timeline's last search stopped.</summary>
    private readonly int[] _cursors;

    /// <param name="count">How many timelines.</param>
    /// <param name="shortestJob">A gap shorter than this is of no use to any job.</param>
    public Timelines(int count, long shortestJob)
    {
        _shortestJob = shortestJob;
        _ends = new long[count];
        _longestGaps = new long[count];
        _cursors = new int[count];
        _gaps = new List<Gap>[count];
        for (int timeline = 0; timeline < count; timeline++)
        {
            _gaps[timeline] = [];
        }
    }

    /// <summary>Work done so far, in about nanoseconds.</summary>
    public long Steps { get; private set; }

    /// <summary>When the timeline's last job ends.</summary>
    public long End(int timeline) => _ends[timeline];

    public void Clear()
    {
        Array.Clear(_ends);
        Array.Fill(_longestGaps, NoGap);
        foreach (List<Gap> gaps in _gaps)
        {
            gaps.Clear();
        }
    }

    /// <summary>The earliest start from a time on, and the first of the timelines that offers it.</summary>
    public Opening Earliest(ReadOnlySpan<int> timelines, long from, long duration)
    {
        long earliest = long.MaxValue;
        int chosen = -1;
        int lookedAt = 0;
        while (lookedAt < timelines.Length && earliest > from)
        {
            int timeline = timelines[lookedAt];
            long start = EarliestOn(timeline, from, duration, toBeat: earliest);
            if (start < earliest)
            {
                earliest = start;
                chosen = timeline;
            }

            lookedAt++;
        }

        Steps += StepsPerQuery + (StepsPerTimeline * lookedAt);
        return new Opening(earliest, chosen);
    }

    /// <summary>Takes time that <see cref="Earliest"/> offered.</summary>
    public void Occupy(int timeline, long start, long duration)
    {
        List<Gap> gaps = _gaps[timeline];
        long end = start + duration;
        if (start == _ends[timeline] && _shortestJob > 0)
        {
            _ends[timeline] = end;
            return;
        }

        if (start >= _ends[timeline])
        {
            InsertGap(timeline, gaps.Count, _ends[timeline], start);
            _ends[timeline] = end;
            return;
        }

        // The job splits a gap into what is left after it and before it.
        int index = FirstGapEndingFrom(timeline, end);
        Gap gap = gaps[index];
        gaps.RemoveAt(index);
        InsertGap(timeline, index, end, gap.End);
        InsertGap(timeline, index, gap.Start, start);
    }

    private void InsertGap(int timeline, int index, long start, long end)
    {
        long length = end - start;
        if (length >= _shortestJob)
        {
            _gaps[timeline].Insert(index, new Gap(start, end));
            _longestGaps[timeline] = Math.Max(_longestGaps[timeline], length);
        }
    }

    /// <summary>
    /// The earliest start on one timeline; or, if that is not before the time to beat, any that is not.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long EarliestOn(int timeline, long from, long duration, long toBeat)
    {
        long end = _ends[timeline];
        if (end <= from)
        {
            return from;
        }

        if (duration > _longestGaps[timeline])
        {
            return end;
        }

        return SearchGaps(timeline, from, duration, toBeat);
    }

    private long SearchGaps(int timeline, long from, long duration, long toBeat)
    {
        ReadOnlySpan<Gap> gaps = CollectionsMarshal.AsSpan(_gaps[timeline]);
        int first = FirstGapEndingFrom(timeline, from + duration);
        int index = first;
        long longestSeen = NoGap;
        while (index < gaps.Length)
        {
            Gap gap = gaps[index];
            long usable = gap.End - Math.Max(from, gap.Start);
            if (usable >= duration || gap.Start >= toBeat)
            {
                break;
            }

            longestSeen = Math.Max(longestSeen, gap.End - gap.Start);
            index++;
        }

        Steps += StepsPerGapSearch + (StepsPerGap * (index - first));
        _cursors[timeline] = index;
        if (index < gaps.Length)
        {
            return Math.Max(from, gaps[index].Start);
        }

        if (first == 0)
        {
            // Every gap has been seen, so the longest is known exactly.
            _longestGaps[timeline] = longestSeen;
        }

        return _ends[timeline];
    }

    /// <summary>The index of the first gap that ends at the time or later; the count of gaps if none does.</summary>
    private int FirstGapEndingFrom(int timeline, long time)
    {
        ReadOnlySpan<Gap> gaps = CollectionsMarshal.AsSpan(_gaps[timeline]);
        int low = 0;
        int high = gaps.Length;

        // Searches mostly go on from where the last one stopped, so gallop from that place before bisecting.
        int probe = _cursors[timeline];
        int stride = 1;
        while (probe >= low && probe < high)
        {
            if (gaps[probe].End < time)
            {
                low = probe + 1;
            }
            else
            {
                high = probe;
            }

            probe += stride;
            stride *= 2;
        }

        while (low < high)
        {
            int middle = (low + high) / 2;
            if (gaps[middle].End < time)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private readonly record struct Gap(long Start, long End);
}

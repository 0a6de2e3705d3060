using System.Runtime.InteropServices;

namespace Winnow.Scheduling.Search;

/// <summary>The free time of things that serve one job at a time: agents, and each unit of each resource.</summary>
/// <param name="count">How many lanes.</param>
/// <param name="shortest">A gap shorter than this is of no use to any job.</param>
internal sealed class Lanes(int count, long shortest)
{
    private readonly long[] _ends = new long[count];

    /// <summary>No gap of the lane is longer than this, which spares most lanes a look at their gaps.</summary>
    private readonly long[] _longestGaps = new long[count];
    private readonly List<(long Start, long End)>[] _gaps =
    [
        .. Enumerable.Range(0, count).Select(_ => new List<(long, long)>()),
    ];
    private readonly int[] _cursors = new int[count];

    /// <summary>Work done so far, in about nanoseconds.</summary>
    public long Steps { get; private set; }

    public long End(int lane) => _ends[lane];

    public void Clear()
    {
        Array.Clear(_ends);
        Array.Fill(_longestGaps, -1);
        Array.ForEach(_gaps, gaps => gaps.Clear());
    }

    /// <summary>The earliest start from a time on, and the first of the lanes that offers it.</summary>
    public (long Start, int Lane) Earliest(ReadOnlySpan<int> lanes, long from, long duration)
    {
        (long best, int chosen) = (long.MaxValue, -1);
        int looked = 0;
        for (; looked < lanes.Length && best > from; looked++)
        {
            int lane = lanes[looked];
            long start =
                _ends[lane] <= from ? from
                : duration > _longestGaps[lane] ? _ends[lane]
                : InGaps(lane, from, duration, best);
            if (start < best)
            {
                (best, chosen) = (start, lane);
            }
        }

        Steps += 20 + (2 * looked);
        return (best, chosen);
    }

    /// <summary>Takes time that <see cref="Earliest"/> offered.</summary>
    public void Occupy(int lane, long start, long duration)
    {
        List<(long Start, long End)> gaps = _gaps[lane];
        if (start >= _ends[lane])
        {
            Keep(lane, gaps.Count, _ends[lane], start);
            _ends[lane] = start + duration;
            return;
        }

        int at = FirstEndingFrom(lane, start + duration);
        (long from, long to) = gaps[at];
        gaps.RemoveAt(at);
        Keep(lane, at, start + duration, to);
        Keep(lane, at, from, start);
    }

    private void Keep(int lane, int at, long start, long end)
    {
        if (end - start >= shortest)
        {
            _gaps[lane].Insert(at, (start, end));
            _longestGaps[lane] = Math.Max(_longestGaps[lane], end - start);
        }
    }

    private long InGaps(int lane, long from, long duration, long toBeat)
    {
        ReadOnlySpan<(long Start, long End)> gaps = CollectionsMarshal.AsSpan(_gaps[lane]);
        int first = FirstEndingFrom(lane, from + duration);
        (int at, long longest) = (first, -1);
        for (
            ;
            at < gaps.Length && gaps[at].End - Math.Max(from, gaps[at].Start) < duration && gaps[at].Start < toBeat;
            at++
        )
        {
            longest = Math.Max(longest, gaps[at].End - gaps[at].Start);
        }

        Steps += 15 + (2 * (at - first));
        _cursors[lane] = at;
        if (at == gaps.Length && first == 0)
        {
            _longestGaps[lane] = longest;
        }

        return at < gaps.Length ? Math.Max(from, gaps[at].Start) : _ends[lane];
    }

    /// <summary>Searches mostly go on from where the last one stopped, so that place is tried before bisecting.</summary>
    private int FirstEndingFrom(int lane, long time)
    {
        ReadOnlySpan<(long Start, long End)> gaps = CollectionsMarshal.AsSpan(_gaps[lane]);
        (int low, int high) = (0, gaps.Length);
        for (int probe = _cursors[lane], stride = 1; probe >= low && probe < high; probe += stride, stride *= 2)
        {
            (low, high) = gaps[probe].End < time ? (probe + 1, high) : (low, probe);
        }

        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = gaps[middle].End < time ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}

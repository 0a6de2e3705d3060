using System.Numerics;

namespace Winnow.Scheduling.Search;

/// <summary>
/// Orders the jobs that hold exclusive resources in one pass, for problems of any size. It plays time forward, and
/// whenever resources fall free starts the job that most relieves those with the most work left.
/// </summary>
internal sealed class BusiestFirst
{
    /// <summary>A resource with this share of the time to spare does not start a job alone, and so stays free for one that needs others too.</summary>
    private const double Spare = 0.02;

    private readonly Job[] _jobs;
    private readonly ulong[] _masks;
    private readonly Queue<int>[] _queues;

    /// <summary>For each resource: the kinds of job still waiting for it, their work, and when its current job ends.</summary>
    private readonly List<int>[] _users;
    private readonly double[] _left = new double[64];
    private readonly long[] _ends = new long[64];
    private readonly double[] _urgency = new double[64];
    private ulong _held;

    private BusiestFirst(Job[] jobs, ulong[] masks)
    {
        _jobs = jobs;
        IGrouping<ulong, int>[] kinds =
        [
            .. Enumerable
                .Range(0, jobs.Length)
                .Where(job => masks[job] != 0)
                .OrderByDescending(job => jobs[job].Duration)
                .GroupBy(job => masks[job]),
        ];
        (_masks, _queues) = (
            Array.ConvertAll(kinds, kind => kind.Key),
            Array.ConvertAll(kinds, kind => new Queue<int>(kind))
        );
        _users =
        [
            .. Enumerable
                .Range(0, 64)
                .Select(bit =>
                    Enumerable.Range(0, kinds.Length).Where(kind => (_masks[kind] >> bit & 1) == 1).ToList()
                ),
        ];
        for (int bit = 0; bit < 64; bit++)
        {
            _left[bit] = _users[bit].Sum(kind => _queues[kind].Sum(job => (double)jobs[job].Duration));
        }
    }

    /// <summary>The jobs with a mask, by start. Empty where so many hold so much that the pass would be slow and gain little.</summary>
    public static List<int> Order(Job[] jobs, ulong[] masks)
    {
        double pairs = masks.Distinct().Sum(mask => (double)BitOperations.PopCount(mask));
        return pairs * masks.Count(mask => mask != 0) > 4e9 ? [] : new BusiestFirst(jobs, masks).Play();
    }

    private List<int> Play()
    {
        var order = new List<int>();
        var running = new PriorityQueue<ulong, long>();
        for (long now = 0; ; _held &= ~running.Dequeue())
        {
            for (int kind; (kind = Choose(now)) >= 0; )
            {
                order.Add(_queues[kind].Dequeue());
                long duration = _jobs[order[^1]].Duration;
                running.Enqueue(_masks[kind], now + duration);
                _held |= _masks[kind];
                for (ulong bits = _masks[kind]; bits != 0; bits &= bits - 1)
                {
                    int bit = BitOperations.TrailingZeroCount(bits);
                    (_left[bit], _ends[bit]) = (_left[bit] - duration, now + duration);
                    if (_queues[kind].Count == 0)
                    {
                        _users[bit].Remove(kind);
                    }
                }
            }

            if (!running.TryPeek(out _, out now))
            {
                return order;
            }
        }
    }

    /// <summary>The kind of job to start now, or -1.</summary>
    private int Choose(long now)
    {
        Span<int> free = stackalloc int[64];
        (int count, double latest) = (0, 1);
        for (int bit = 0; bit < 64; bit++)
        {
            latest = Math.Max(latest, _left[bit] + Math.Max(0, _ends[bit] - now));
            free[count] = bit;
            count += (_held >> bit & 1) == 0 && _users[bit].Count > 0 ? 1 : 0;
        }

        free = free[..count];
        free.Sort((a, b) => _left[a] != _left[b] ? _left[b].CompareTo(_left[a]) : a - b);
        foreach (int bit in free)
        {
            _urgency[bit] = 1 + Math.Pow(_left[bit] / latest, 30);
        }

        foreach (int bit in free)
        {
            if (
                BestFor(bit) is >= 0 and int kind
                && (!BitOperations.IsPow2(_masks[kind]) || _held == 0 || _left[bit] >= latest * (1 - Spare))
            )
            {
                return kind;
            }
        }

        return -1;
    }

    private int BestFor(int resource)
    {
        (int best, double most) = (-1, 0);
        foreach (int kind in _users[resource])
        {
            double relief = 0;
            for (ulong bits = (_masks[kind] & _held) == 0 ? _masks[kind] : 0; bits != 0; bits &= bits - 1)
            {
                relief += _urgency[BitOperations.TrailingZeroCount(bits)];
            }

            (best, most) = relief > most ? (kind, relief) : (best, most);
        }

        return best;
    }
}

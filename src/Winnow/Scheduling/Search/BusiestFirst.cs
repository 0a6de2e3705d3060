using System.Numerics;
using Winnow.Scheduling.Bounds;

namespace Winnow.Scheduling.Search;

/// <summary>
/// Orders the jobs that hold exclusive resources in one pass, for problems of any size. It plays time forward, and
/// whenever resources fall free starts the job that most relieves those with the most work left. Jobs with the same
/// resources form a class, and a resource is known by its bit in the masks.
/// </summary>
internal sealed class BusiestFirst
{
    /// <summary>
    /// A resource with this share of the time to spare does not start a job alone, and so stays free for one that needs
    /// others too.
    /// </summary>
    private const double SpareShare = 0.02;

    /// <summary>
    /// The higher this is, the nearer to the busiest a resource must be to count for more than others.
    /// </summary>
    private const double CriticalityExponent = 30;

    /// <summary>The most that the jobs, times the resources held by all the classes, may come to.</summary>
    private const double MostWork = 4e9;

    private const int NoClass = -1;

    private readonly Job[] _jobs;

    // For each class: its resources, and its jobs that have not started, longest first.
    private readonly ulong[] _classMasks;
    private readonly Queue<int>[] _waitingJobs;

    // For each resource: the classes still waiting for it, their work, when its current job ends, and how much it
    // counts to put it to work.
    private readonly List<int>[] _waitingClasses = new List<int>[Conflicts.MostResources];
    private readonly double[] _workLeft = new double[Conflicts.MostResources];
    private readonly long[] _busyUntil = new long[Conflicts.MostResources];
    private readonly double[] _criticality = new double[Conflicts.MostResources];

    private readonly List<int> _started = [];

    /// <summary>The masks of the running jobs, by their ends.</summary>
    private readonly PriorityQueue<ulong, long> _running = new();

    /// <summary>The resources of all the running jobs.</summary>
    private ulong _held;

    private BusiestFirst(Job[] jobs, ulong[] masks)
    {
        _jobs = jobs;
        IGrouping<ulong, int>[] classes =
        [
            .. Enumerable
                .Range(0, jobs.Length)
                .Where(job => masks[job] != 0)
                .OrderByDescending(job => jobs[job].Duration)
                .GroupBy(job => masks[job]),
        ];
        _classMasks = Array.ConvertAll(classes, jobClass => jobClass.Key);
        _waitingJobs = Array.ConvertAll(classes, jobClass => new Queue<int>(jobClass));
        for (int resource = 0; resource < Conflicts.MostResources; resource++)
        {
            _waitingClasses[resource] = ClassesHolding(resource);
            _workLeft[resource] = _waitingClasses[resource].Sum(WaitingWork);
        }
    }

    /// <summary>
    /// The jobs with a mask, by start. Empty where so many hold so much that the pass would be slow and gain little.
    /// </summary>
    public static List<int> Order(Job[] jobs, ulong[] masks)
    {
        double heldByClasses = masks.Distinct().Sum(mask => (double)BitOperations.PopCount(mask));
        int holders = masks.Count(mask => mask != 0);
        if (heldByClasses * holders > MostWork)
        {
            return [];
        }

        return new BusiestFirst(jobs, masks).Simulate();
    }

    private List<int> ClassesHolding(int resource) =>
        [
            .. Enumerable
                .Range(0, _classMasks.Length)
                .Where(jobClass => Conflicts.HasBit(_classMasks[jobClass], resource)),
        ];

    private double WaitingWork(int jobClass) => _waitingJobs[jobClass].Sum(job => (double)_jobs[job].Duration);

    private List<int> Simulate()
    {
        StartJobs(now: 0);
        while (_running.TryDequeue(out ulong released, out long now))
        {
            _held &= ~released;
            StartJobs(now);
        }

        return _started;
    }

    private void StartJobs(long now)
    {
        int jobClass = ChooseClass(now);
        while (jobClass != NoClass)
        {
            StartJobOf(jobClass, now);
            jobClass = ChooseClass(now);
        }
    }

    private void StartJobOf(int jobClass, long now)
    {
        int job = _waitingJobs[jobClass].Dequeue();
        bool wasLast = _waitingJobs[jobClass].Count == 0;
        long duration = _jobs[job].Duration;
        ulong mask = _classMasks[jobClass];
        _started.Add(job);
        _running.Enqueue(mask, now + duration);
        _held |= mask;
        for (ulong bits = mask; bits != 0; bits &= bits - 1)
        {
            int resource = BitOperations.TrailingZeroCount(bits);
            _workLeft[resource] -= duration;
            _busyUntil[resource] = now + duration;
            if (wasLast)
            {
                _waitingClasses[resource].Remove(jobClass);
            }
        }
    }

    /// <summary>The class of which a job is to start now, or <see cref="NoClass"/>.</summary>
    private int ChooseClass(long now)
    {
        double longestTimeLeft = LongestTimeLeft(now);
        Span<int> buffer = stackalloc int[Conflicts.MostResources];
        Span<int> free = FreeResourcesBusiestFirst(buffer);
        foreach (int resource in free)
        {
            _criticality[resource] = 1 + Math.Pow(_workLeft[resource] / longestTimeLeft, CriticalityExponent);
        }

        foreach (int resource in free)
        {
            int jobClass = MostRelievingClass(resource);
            if (jobClass == NoClass)
            {
                continue;
            }

            bool holdsOnlyThis = BitOperations.IsPow2(_classMasks[jobClass]);
            bool hasTimeToSpare = _workLeft[resource] < longestTimeLeft * (1 - SpareShare);
            bool staysFree = holdsOnlyThis && hasTimeToSpare && _held != 0;
            if (!staysFree)
            {
                return jobClass;
            }
        }

        return NoClass;
    }

    /// <summary>How long the busiest resource needs for its current job and those that wait; at least 1.</summary>
    private double LongestTimeLeft(long now)
    {
        double longest = 1;
        for (int resource = 0; resource < Conflicts.MostResources; resource++)
        {
            long restOfCurrentJob = Math.Max(0, _busyUntil[resource] - now);
            longest = Math.Max(longest, _workLeft[resource] + restOfCurrentJob);
        }

        return longest;
    }

    /// <summary>Puts the resources that are free and waited for into the buffer, and returns that part of it.</summary>
    private Span<int> FreeResourcesBusiestFirst(Span<int> buffer)
    {
        int count = 0;
        for (int resource = 0; resource < Conflicts.MostResources; resource++)
        {
            if (!Conflicts.HasBit(_held, resource) && _waitingClasses[resource].Count > 0)
            {
                buffer[count] = resource;
                count++;
            }
        }

        Span<int> free = buffer[..count];
        free.Sort((a, b) => _workLeft[a] != _workLeft[b] ? _workLeft[b].CompareTo(_workLeft[a]) : a - b);
        return free;
    }

    /// <summary>
    /// Of the classes that wait for a resource and could start, the one whose resources have most criticality in all.
    /// </summary>
    private int MostRelievingClass(int resource)
    {
        int best = NoClass;
        double mostRelief = 0;
        foreach (int jobClass in _waitingClasses[resource])
        {
            ulong mask = _classMasks[jobClass];
            if ((mask & _held) != 0)
            {
                continue;
            }

            double relief = 0;
            for (ulong bits = mask; bits != 0; bits &= bits - 1)
            {
                relief += _criticality[BitOperations.TrailingZeroCount(bits)];
            }

            if (relief > mostRelief)
            {
                best = jobClass;
                mostRelief = relief;
            }
        }

        return best;
    }
}

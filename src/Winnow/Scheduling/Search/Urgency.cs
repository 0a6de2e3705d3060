namespace Winnow.Scheduling.Search;

/// <summary>
/// Rearranges a finished schedule so that urgent jobs start early. It tries a few whole schedules, then the most urgent
/// jobs at the front one by one, and keeps whatever lowers the weighted wait and is not too long.
/// </summary>
internal sealed class Urgency(ScheduleProblem problem, SerialScheduler scheduler, ScheduleOptions options)
{
    /// <summary>About how much work, in nanoseconds, trying single jobs at the front may take.</summary>
    private const long MostSteps = 15_000_000;

    /// <summary>How many of the most urgent jobs are tried at the front.</summary>
    private const int MostJobsTried = 50;

    /// <summary>In a problem with more jobs than this, none is tried at the front.</summary>
    private const int MostJobsReordered = 10_000;

    /// <summary>In a problem with more jobs than this, the schedule is not tried backwards.</summary>
    private const int MostJobsReversed = 2000;

    /// <summary>How much makespan one unit of the mean weighted wait is worth, where they may be traded.</summary>
    private const double MakespanPerWait = 4;

    /// <summary>Stands in for a total weight of zero, by which the wait could not be divided.</summary>
    private const double LeastTotalWeight = 1e-12;

    private const int NoJob = -1;

    private readonly Job[] _jobs = problem.Jobs;
    private readonly bool[] _constrained = ConstrainedJobs(problem.Jobs);

    /// <param name="shortest">The shortest schedule found.</param>
    /// <param name="mostUrgentFirst">The schedule that takes the jobs most urgent first.</param>
    public Timetable BringForward(Timetable shortest, Timetable mostUrgentFirst)
    {
        long longestAllowed = options.Estimated ? Math.Max(shortest.Makespan, options.Deadline) : shortest.Makespan;
        Timetable best = SortSequences(shortest);
        best = Better(best, mostUrgentFirst, longestAllowed);

        bool reversible = Array.TrueForAll(_jobs, job => job.After.Length == 0);
        if (reversible && _jobs.Length <= MostJobsReversed)
        {
            best = Better(best, SortSequences(Reverse(shortest)), longestAllowed);
        }

        if (_jobs.Length <= MostJobsReordered)
        {
            best = TryJobsAtFront(best, longestAllowed);
        }

        return best;
    }

    /// <summary>
    /// For each job, whether it must keep its place on its agent: it holds a resource, follows or precedes another job,
    /// or has no duration.
    /// </summary>
    private static bool[] ConstrainedJobs(Job[] jobs)
    {
        bool[] constrained = Array.ConvertAll(jobs, job =>
            job.Resources.Length > 0 || job.After.Length > 0 || job.Duration == 0
        );
        foreach (int[] predecessors in jobs.Select(job => job.After).Distinct())
        {
            foreach (int predecessor in predecessors)
            {
                constrained[predecessor] = true;
            }
        }

        return constrained;
    }

    private Timetable TryJobsAtFront(Timetable best, long longestAllowed)
    {
        long stepLimit = scheduler.Steps + MostSteps;
        int jobsTried = Math.Min(_jobs.Length, MostJobsTried);
        for (int job = 0; job < jobsTried && scheduler.Steps < stepLimit; job++)
        {
            bool worthMoving = best.Starts[job] > 0 && _jobs[job].Weight > 0;
            if (!worthMoving)
            {
                continue;
            }

            int[] order = OrderWithFront(best, job);
            Timetable onSameAgents = PlaceOnAgents(order, best.Agents);
            best = Better(best, SortSequences(onSameAgents), longestAllowed);
            Timetable onAnyAgents = scheduler.Place(order);
            best = Better(best, SortSequences(onAnyAgents), longestAllowed);
        }

        return best;
    }

    /// <summary>A job and all that are more urgent, and then the rest as they start in the timetable.</summary>
    private static int[] OrderWithFront(Timetable timetable, int lastInFront)
    {
        long[] starts = [.. timetable.Starts];
        Array.Fill(starts, long.MinValue, 0, lastInFront + 1);
        return Sorting.Order(starts);
    }

    private Timetable PlaceOnAgents(int[] order, int[] agents) => scheduler.Place(order, job => agents[job]);

    private Timetable Better(Timetable current, Timetable other, long longestAllowed)
    {
        bool otherIsBetter = other.Makespan <= longestAllowed && Cost(other) < Cost(current);
        return otherIsBetter ? other : current;
    }

    /// <summary>
    /// The weighted wait. Where length may be traded for it, the makespan is added, and many unlikely failures count as
    /// one sure one.
    /// </summary>
    private double Cost(Timetable timetable)
    {
        double wait = 0;
        double totalWeight = 0;
        for (int job = 0; job < _jobs.Length; job++)
        {
            // Squared, a chance of failing sets the few likely failures apart from the mass of tests.
            double weight = options.Estimated ? _jobs[job].Weight * _jobs[job].Weight : _jobs[job].Weight;
            wait += weight * timetable.Starts[job];
            totalWeight += weight;
        }

        if (!options.Estimated)
        {
            return wait;
        }

        double waitAsMakespan = MakespanPerWait * wait / Math.Max(totalWeight, LeastTotalWeight);
        return timetable.Makespan + waitAsMakespan;
    }

    /// <summary>The schedule backwards in time: on the same agents, the job that ended last is placed first.</summary>
    private Timetable Reverse(Timetable timetable)
    {
        long[] mirroredStarts = new long[_jobs.Length];
        for (int job = 0; job < _jobs.Length; job++)
        {
            long end = timetable.Starts[job] + _jobs[job].Duration;
            mirroredStarts[job] = -end;
        }

        Timetable mirrored = timetable with { Starts = mirroredStarts };
        return PlaceOnAgents(mirrored.JobsByStart(), timetable.Agents);
    }

    /// <summary>
    /// Jobs that follow each other on an agent and are tied to nothing else can take any order, so each such sequence
    /// is put most urgent first.
    /// </summary>
    private Timetable SortSequences(Timetable timetable)
    {
        // Each sequence's jobs run back to back from its first job's start, by number and so by urgency.
        int[] firstJobs = FirstJobsOfSequences(timetable);
        long[] nextStarts = [.. timetable.Starts];
        long[] starts = new long[_jobs.Length];
        for (int job = 0; job < _jobs.Length; job++)
        {
            starts[job] = nextStarts[firstJobs[job]];
            nextStarts[firstJobs[job]] += _jobs[job].Duration;
        }

        return new Timetable(timetable.Agents, starts, Makespan(starts));
    }

    /// <summary>
    /// For each job, the one that now starts its sequence. A constrained job is a sequence of its own.
    /// </summary>
    private int[] FirstJobsOfSequences(Timetable timetable)
    {
        int[] firstJobs = new int[_jobs.Length];
        int[] openOnAgent = new int[problem.AgentCount];
        Array.Fill(openOnAgent, NoJob);
        foreach (int job in timetable.JobsByStart())
        {
            int agent = timetable.Agents[job];
            bool joinsOpen = !_constrained[job] && openOnAgent[agent] != NoJob;
            firstJobs[job] = joinsOpen ? openOnAgent[agent] : job;
            openOnAgent[agent] = _constrained[job] ? NoJob : firstJobs[job];
        }

        return firstJobs;
    }

    private long Makespan(long[] starts)
    {
        long makespan = 0;
        for (int job = 0; job < _jobs.Length; job++)
        {
            makespan = Math.Max(makespan, starts[job] + _jobs[job].Duration);
        }

        return makespan;
    }
}

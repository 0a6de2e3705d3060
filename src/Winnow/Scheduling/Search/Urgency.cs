namespace Winnow.Scheduling.Search;

/// <summary>Rearranges a finished schedule so that urgent jobs start early.</summary>
internal sealed class Urgency(ScheduleProblem problem, Placer placer, ScheduleOptions options)
{
    /// <summary>About how much work, in nanoseconds, trying single jobs at the front may take.</summary>
    private const long MostSteps = 15_000_000;
    private const int MostJobsTried = 50;

    private readonly Job[] _jobs = problem.Jobs;

    /// <param name="timetable">The shortest schedule found.</param>
    /// <param name="inOrder">The schedule that takes the jobs most urgent first.</param>
    public Timetable Polish(Timetable timetable, Timetable inOrder)
    {
        long longest = Math.Max(timetable.Makespan, options.Estimated ? options.Deadline : 0);
        Timetable Better(Timetable current, Timetable other) =>
            other.Makespan <= longest && Cost(other) < Cost(current) ? other : current;
        timetable = Better(
            Better(SortStretches(timetable), inOrder),
            Array.TrueForAll(_jobs, job => job.After.Length == 0) && _jobs.Length <= 2000
                ? SortStretches(Mirror(timetable))
                : inOrder
        );
        long until = placer.Steps + MostSteps;
        for (
            int job = 0;
            job < Math.Min(_jobs.Length, MostJobsTried) && placer.Steps < until && _jobs.Length <= 10_000;
            job++
        )
        {
            if (timetable.Starts[job] > 0 && _jobs[job].Weight > 0)
            {
                int[] order = [.. Enumerable.Range(0, job + 1), .. ByStart(timetable).Where(other => other > job)];
                int[] agents = timetable.Agents;
                timetable = Better(
                    Better(timetable, SortStretches(placer.Place(order, other => agents[other]))),
                    SortStretches(placer.Place(order))
                );
            }
        }

        return timetable;
    }

    /// <summary>The jobs in the order of their starts.</summary>
    public static int[] ByStart(Timetable timetable)
    {
        int[] order = [.. Enumerable.Range(0, timetable.Starts.Length)];
        long[] starts = timetable.Starts;
        Array.Sort(order, (a, b) => starts[a] == starts[b] ? a - b : starts[a].CompareTo(starts[b]));
        return order;
    }

    /// <summary>The weighted wait. Where length may be traded for it, the makespan is added, and many unlikely failures count as one sure one.</summary>
    private double Cost(Timetable timetable)
    {
        (double wait, double weights) = (0, 0);
        for (int job = 0; job < _jobs.Length; job++)
        {
            // Squared, a chance of failing sets the few likely failures apart from the mass of tests.
            double weight = options.Estimated ? _jobs[job].Weight * _jobs[job].Weight : _jobs[job].Weight;
            (wait, weights) = (wait + (weight * timetable.Starts[job]), weights + weight);
        }

        return options.Estimated ? timetable.Makespan + (4 * wait / Math.Max(weights, 1e-12)) : wait;
    }

    private Timetable Mirror(Timetable timetable) =>
        placer.Place(
            ByStart(
                timetable with
                {
                    Starts = [.. timetable.Starts.Select((start, job) => -start - _jobs[job].Duration)],
                }
            ),
            job => timetable.Agents[job]
        );

    /// <summary>Jobs that follow each other on an agent and are tied to nothing else can take any order.</summary>
    private Timetable SortStretches(Timetable timetable)
    {
        bool[] tied = Array.ConvertAll(_jobs, job =>
            job.Resources.Length > 0 || job.After.Length > 0 || job.Duration == 0
        );
        foreach (int earlier in _jobs.Select(job => job.After).Distinct().SelectMany(after => after))
        {
            tied[earlier] = true;
        }

        long[] starts = [.. timetable.Starts];
        List<int>[] stretches = [.. Enumerable.Range(0, problem.AgentCount).Select(_ => new List<int>())];
        void Close(List<int> stretch)
        {
            long time = stretch.Count > 0 ? starts[stretch[0]] : 0;
            stretch.Sort();
            stretch.ForEach(job => (starts[job], time) = (time, time + _jobs[job].Duration));
            stretch.Clear();
        }

        foreach (int job in ByStart(timetable))
        {
            List<int> stretch = stretches[timetable.Agents[job]];
            if (tied[job])
            {
                Close(stretch);
            }
            else
            {
                stretch.Add(job);
            }
        }

        Array.ForEach(stretches, Close);
        return new Timetable(
            timetable.Agents,
            starts,
            Enumerable.Range(0, starts.Length).Max(job => starts[job] + _jobs[job].Duration)
        );
    }
}

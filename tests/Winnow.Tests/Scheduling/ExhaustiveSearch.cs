using Winnow.Scheduling;

namespace Winnow.Tests.Scheduling;

/// <summary>
/// Finds the least makespan of a tiny problem. It tries every order of starts and every agent, each job starting with
/// the one before it or when some job ends.
/// </summary>
internal sealed class ExhaustiveSearch
{
    private readonly Job[] _jobs;
    private readonly int[] _agents;
    private readonly long[] _starts;
    private readonly Placement _placement;
    private long _best = long.MaxValue;

    private ExhaustiveSearch(ScheduleProblem problem)
    {
        _jobs = problem.Jobs;
        _agents = new int[_jobs.Length];
        _starts = new long[_jobs.Length];
        _placement = new Placement(problem, _agents, _starts);
    }

    public static long LeastMakespan(ScheduleProblem problem)
    {
        var search = new ExhaustiveSearch(problem);
        search.Extend([], lastStart: 0, makespan: 0);
        return search._best;
    }

    private void Extend(List<int> placed, long lastStart, long makespan)
    {
        if (makespan >= _best)
        {
            return;
        }

        if (placed.Count == _jobs.Length)
        {
            _best = makespan;
            return;
        }

        long[] times = [.. placed.Select(_placement.End).Append(lastStart).Where(time => time >= lastStart).Order()];
        foreach (int job in Enumerable.Range(0, _jobs.Length).Except(placed))
        {
            foreach (int agent in _jobs[job].Agents)
            {
                if (TryPlaceEarliest(job, agent, times, placed))
                {
                    Extend([.. placed, job], _starts[job], Math.Max(makespan, _placement.End(job)));
                }
            }
        }
    }

    private bool TryPlaceEarliest(int job, int agent, long[] times, List<int> placed)
    {
        _agents[job] = agent;
        foreach (long time in times)
        {
            _starts[job] = time;
            if (_placement.Fits(job, placed))
            {
                return true;
            }
        }

        return false;
    }
}

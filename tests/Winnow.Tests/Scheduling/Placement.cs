using Winnow.Scheduling;

namespace Winnow.Tests.Scheduling;

/// <summary>
/// Jobs' agents and starts, checked against the rules by code that shares nothing with the scheduler.
/// </summary>
internal sealed class Placement(ScheduleProblem problem, int[] agents, long[] starts)
{
    private readonly Job[] _jobs = problem.Jobs;

    public long End(int job) => starts[job] + _jobs[job].Duration;

    /// <summary>
    /// Whether a job's agent and start break nothing, given the others. Use can only peak where some job starts.
    /// </summary>
    public bool Fits(int job, List<int> others)
    {
        List<int> running = others.FindAll(other => RunsAtStartOf(job, other));
        return starts[job] >= 0
            && _jobs[job].Agents.Contains(agents[job])
            && FollowsItsPredecessors(job, others)
            && StaysWithItsCohort(job, others)
            && HasItsAgentToItself(job, running)
            && FindsItsResourcesFree(job, running);
    }

    /// <summary>A job of no duration may go just ahead of one that starts at the same time.</summary>
    private bool RunsAtStartOf(int job, int other)
    {
        bool hasStarted = _jobs[job].Duration > 0 ? starts[other] <= starts[job] : starts[other] < starts[job];
        return hasStarted && starts[job] < End(other);
    }

    private bool FollowsItsPredecessors(int job, List<int> others) =>
        _jobs[job].After.All(predecessor => others.Contains(predecessor) && End(predecessor) <= starts[job]);

    private bool StaysWithItsCohort(int job, List<int> others)
    {
        int cohort = _jobs[job].Cohort;
        if (cohort == 0)
        {
            return true;
        }

        return others.Where(other => _jobs[other].Cohort == cohort).All(other => agents[other] == agents[job]);
    }

    private bool HasItsAgentToItself(int job, List<int> running) =>
        running.TrueForAll(other => agents[other] != agents[job]);

    private bool FindsItsResourcesFree(int job, List<int> running)
    {
        if (_jobs[job].Duration == 0)
        {
            return true;
        }

        foreach (int resource in _jobs[job].Resources)
        {
            int users = running.Count(other => _jobs[other].Resources.Contains(resource));
            if (users >= problem.Capacities[resource])
            {
                return false;
            }
        }

        return true;
    }
}

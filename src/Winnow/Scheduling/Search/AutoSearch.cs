using Winnow.Scheduling.Bounds;

namespace Winnow.Scheduling.Search;

/// <summary>
/// The default method. It builds a few schedules greedily, and if none meets the bound it goes on to an
/// <see cref="ImprovementSearch"/>. Last, it brings urgent jobs forward.
/// </summary>
internal sealed class AutoSearch
{
    /// <summary>With more jobs than this, the best greedy schedule stands.</summary>
    private const int MostJobsSearched = 20_000;

    private readonly ScheduleProblem _problem;
    private readonly ScheduleOptions _options;
    private readonly Effort _effort;
    private readonly SerialScheduler _scheduler;
    private readonly SearchState _state;

    public AutoSearch(ScheduleProblem problem, ScheduleOptions options, Effort effort, double unitSeconds, Bound bound)
    {
        _problem = problem;
        _options = options;
        _effort = effort;
        _scheduler = new SerialScheduler(problem);
        _state = new SearchState(problem, _scheduler, options, effort, unitSeconds, bound);
    }

    public Schedule Run()
    {
        bool weighted = Array.Exists(_problem.Jobs, job => job.Weight != 0);
        bool searchable = _problem.Jobs.Length <= MostJobsSearched;
        Timetable? mostUrgentFirst = null;
        if (weighted || searchable)
        {
            mostUrgentFirst = _state.Try(_problem.JobNumbers());
        }

        var conflicts = new Conflicts(_problem);
        if (_problem.Capacities.Length > 0)
        {
            _state.KeepIfHigher(CliqueBound.Of(conflicts));
        }

        if (mostUrgentFirst is null || mostUrgentFirst.Makespan > _state.Target)
        {
            int[] hardestFirst = HardestFirst.Order(_problem, _state.Bound.Time);
            TryGreedyOrders(conflicts, hardestFirst);
            if (searchable && _state.SecondsLeft > 0)
            {
                new ImprovementSearch(_problem, _options.Seed, _effort, _state, conflicts, hardestFirst).Run();
            }
        }

        Timetable timetable = _state.Best;
        if (weighted)
        {
            timetable = new Urgency(_problem, _scheduler, _options).BringForward(timetable, mostUrgentFirst!);
        }

        return new Schedule(timetable, _state.Bound);
    }

    /// <summary>
    /// Tries the jobs that hold exclusive resources ahead of the rest, and then all by hardness alone.
    /// </summary>
    private void TryGreedyOrders(Conflicts conflicts, int[] hardestFirst)
    {
        List<int> holders = BusiestFirst.Order(_problem.Jobs, conflicts.Masks);
        Timetable holdersFirst = _state.Try([.. holders.Union(hardestFirst)]);
        if (holdersFirst.Makespan > _state.Target && holders.Count > 0 && _effort.Left > 0)
        {
            _state.Try(hardestFirst);
        }
    }
}

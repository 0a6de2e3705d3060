using Winnow.Scheduling.Bounds;

namespace Winnow.Scheduling.Search;

/// <summary>
/// The default method. It builds a few schedules greedily, and if none meets the bound it takes turns, each longer than
/// the last, at annealing and at raising the bound. CP-SAT joins in on small problems, where it can finish the proof.
/// </summary>
internal sealed class AutoSearch(
    ScheduleProblem problem,
    Placer placer,
    ScheduleOptions options,
    Effort effort,
    double unitSeconds,
    Bound bound
)
{
    private const long Slice = 2_000_000;
    private const int MostJobsSearched = 20_000;
    private const int MostHoldersSearched = 2_000;
    private const int MostJobsProven = 150;

    /// <summary>Estimates are not this exact, so a smaller gap is not worth closing.</summary>
    private const double EstimateError = 0.005;

    private readonly Job[] _jobs = problem.Jobs;
    private Bound _bound = bound;
    private Timetable _best = null!;
    private double _lastGain;

    private long Target =>
        Math.Max(options.GoodEnough, options.Estimated ? (long)(_bound.Time * (1 + EstimateError)) : _bound.Time);

    /// <summary>
    /// Seconds that the search may still take. It gives up when it has gone without gain for a tenth of what could still
    /// be saved, or for long enough that more is unlikely to help.
    /// </summary>
    private double Left =>
        _best.Makespan <= Math.Max(Target, _bound.Time) ? 0
        : effort.ByClock ? effort.Left
        : Math.Min(_lastGain + Math.Min((_best.Makespan - _bound.Time) * unitSeconds / 10, Patience), 5 * Patience)
            - effort.Spent;

    private double Patience =>
        _jobs.Length > 1000 ? 0.02
        : options.Estimated ? 0.5
        : 2;

    public Schedule Run()
    {
        int[] all = [.. Enumerable.Range(0, _jobs.Length)];
        bool weighted = Array.Exists(_jobs, job => job.Weight != 0);
        Timetable? inOrder = weighted || _jobs.Length <= MostJobsSearched ? Try(all) : null;
        var conflicts = new Conflicts(problem);
        _bound = problem.Capacities.Length > 0 ? _bound.Or(conflicts.Clique()) : _bound;
        int[] hardestFirst = [];
        if (inOrder is null || inOrder.Makespan > Target)
        {
            hardestFirst = HardestFirst();
            List<int> holders = BusiestFirst.Order(_jobs, conflicts.Masks);
            if (Try([.. holders.Union(hardestFirst)]).Makespan > Target && holders.Count > 0 && effort.Left > 0)
            {
                Try(hardestFirst);
            }
        }

        if (Left > 0 && _jobs.Length <= MostJobsSearched)
        {
            Search(conflicts, hardestFirst);
        }

        return new Schedule(weighted ? new Urgency(problem, placer, options).Polish(_best, inOrder!) : _best, _bound);
    }

    private void Search(Conflicts conflicts, int[] hardestFirst)
    {
        int holders = conflicts.Masks.Count(mask => mask != 0);
        int threads = effort.ByClock ? Math.Min(Environment.ProcessorCount, 8) : 1;
        ResourceSearch[] chains = holders is > 1 and <= MostHoldersSearched
            ?
            [
                .. Enumerable
                    .Range(0, threads)
                    .Select(chain => new ResourceSearch(
                        problem,
                        conflicts.Masks,
                        SeededRandom.For(options.Seed, (ulong)chain)
                    )),
            ]
            : [];
        OrderSearch[] general =
        [
            .. Enumerable
                .Range(0, threads)
                .Select(chain => new OrderSearch(problem, SeededRandom.For(options.Seed, (ulong)chain, 1))),
        ];

        // Even loads help only where the agents are kept nearly full.
        bool crowded =
            _jobs.Sum(job => (double)job.Duration) > 0.9 * _bound.Time * problem.AgentCount
            || _bound.Kind == BottleneckKind.Agents;
        LoadSearch[] balancing =
        [
            .. Enumerable
                .Range(0, crowded ? threads : 0)
                .Select(chain => new LoadSearch(problem, _best, SeededRandom.For(options.Seed, (ulong)chain, 2))),
        ];
        (long packed, double nextProof, bool relaxed) = (long.MaxValue, 0.05, false);
        for (int turn = 0; Left > 0; turn++)
        {
            // While the resources alone keep the schedule as long as it is, agents are not worth looking at.
            bool resourcesBind = chains.Length > 0 && packed >= _best.Makespan;
            if (chains.Length > 0 && packed > Target && (resourcesBind || turn % 2 == 0))
            {
                long steps = Slice * (turn < 5 ? 1 : 10);
                Parallel.ForEach(turn < 5 ? chains[..1] : chains, chain => chain.Run(steps, Target));
                effort.Add(steps);
                ResourceSearch lead = chains.MinBy(chain => chain.Best)!;
                if (lead.Best < packed)
                {
                    packed = lead.Best;
                    Try([.. lead.BestOrder.Union(hardestFirst)]);
                }
            }
            else
            {
                var found = new Timetable[threads];
                Parallel.For(0, threads, chain =>
                    found[chain] =
                        crowded && turn / 2 % 4 < 3
                            ? balancing[chain].Run(_best, Target, 5 * Slice)
                            : general[chain].Run(_best, Target, 2 * Slice)
                );
                Array.ForEach(found, Keep);
                effort.Add(5 * Slice);
            }

            if (effort.Spent >= nextProof && Left > 0.05)
            {
                _bound = relaxed ? _bound : _bound.Or(conflicts.Relaxation());
                Prove(Math.Min(Left, Math.Max(0.3, effort.Spent / 3)));
                (nextProof, relaxed) = (effort.Spent * 2, true);
            }
        }
    }

    private void Prove(double seconds)
    {
        if (_jobs.Length <= MostJobsProven && Left > 0 && _best.Makespan < 1L << 48)
        {
            (Timetable? found, long proven) = ConstraintModel.Improve(
                problem,
                _bound.Time,
                _best.Makespan,
                effort,
                seconds,
                options.Seed + (int)(effort.Spent * 10)
            );
            _bound = _bound.Or(new Bound(proven, BottleneckKind.Packing, []));
            Keep(found ?? _best);
        }
    }

    /// <summary>Jobs with the most resources first, then those that head long chains or have few agents, then the longest.</summary>
    private int[] HardestFirst()
    {
        long[] ends = LoadBounds.EarliestEnds(_jobs);
        Dictionary<int, long> cohorts = _jobs
            .Where(job => job.Cohort > 0)
            .GroupBy(job => job.Cohort)
            .ToDictionary(cohort => cohort.Key, cohort => cohort.Sum(job => job.Duration));
        long Length(int job) => Math.Max(ends[job], cohorts.GetValueOrDefault(_jobs[job].Cohort));
        int[] order = [.. Enumerable.Range(0, _jobs.Length)];
        var keys = Array.ConvertAll(order, job => (
                -_jobs[job].Resources.Length,
                Length(job) > _bound.Time / 2 ? 0
                : _jobs[job].Agents.Length == problem.AgentCount ? 1L << 40
                : _jobs[job].Agents.Length,
                -Length(job),
                job
            ));
        Array.Sort(keys, order);
        return order;
    }

    private Timetable Try(int[] order)
    {
        long before = placer.Steps;
        Timetable timetable = placer.Place(order);
        effort.Add(_jobs.Length > 1000 ? 0 : placer.Steps - before);
        Keep(timetable);
        return timetable;
    }

    private void Keep(Timetable timetable)
    {
        if (_best is null || timetable.Makespan < _best.Makespan)
        {
            (_best, _lastGain) = (timetable, effort.Spent);
            options.Improved?.Invoke(timetable.Makespan);
        }
    }
}

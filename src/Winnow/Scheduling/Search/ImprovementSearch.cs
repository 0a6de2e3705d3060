using Winnow.Scheduling.Bounds;

namespace Winnow.Scheduling.Search;

/// <summary>
/// Closes the gap between a schedule and its bound from both sides. It takes turns at three kinds of annealing, on
/// whichever of resources and agents is short. In between, at ever longer intervals and for ever longer, it tries to
/// raise the bound. CP-SAT joins in on small problems, where it can finish the proof.
/// </summary>
internal sealed class ImprovementSearch
{
    /// <summary>With a time limit, each kind of annealing runs a chain on each core, up to this many.</summary>
    private const int MostThreads = 8;

    /// <summary>The most jobs with exclusive resources that <see cref="ResourceSearch"/> is used on.</summary>
    private const int MostHoldersSearched = 2_000;

    /// <summary>Agents are nearly full if the work is more than this share of their time up to the bound.</summary>
    private const double NearlyFull = 0.9;

    /// <summary>In the first turns, this many, <see cref="ResourceSearch"/> runs briefly and on one chain.</summary>
    private const int ShortTurns = 5;

    // The work of a turn, in steps of about a nanosecond.
    private const long ShortResourceTurnSteps = 2_000_000;
    private const long ResourceTurnSteps = 20_000_000;
    private const long LoadTurnSteps = 10_000_000;
    private const long OrderTurnSteps = 4_000_000;

    /// <summary>What a turn of either search over agents adds to the effort.</summary>
    private const long AgentTurnEffort = 10_000_000;

    // Where loads are worth evening out, the first turns of each cycle do that, and the rest anneal the order.
    private const int TurnsPerCycle = 8;
    private const int LoadTurnsPerCycle = 6;

    // Each kind of annealing draws from random streams of its own.
    private const ulong ResourceStream = 0;
    private const ulong OrderStream = 1;
    private const ulong LoadStream = 2;

    /// <summary>Seconds of search before the first attempt to raise the bound.</summary>
    private const double FirstProofAfter = 0.05;

    /// <summary>The next attempt comes when the time spent has grown by this factor.</summary>
    private const double ProofIntervalGrowth = 2;

    /// <summary>No attempt begins unless more seconds than this are left.</summary>
    private const double LeastSecondsLeftForProof = 0.05;

    /// <summary>CP-SAT gets at least this many seconds, if they are left.</summary>
    private const double LeastProofSeconds = 0.3;

    /// <summary>Beyond that, it gets a second for every so many that have been spent.</summary>
    private const double SecondsSpentPerProofSecond = 3;

    /// <summary>CP-SAT's seed moves on by this much for each second spent, so that attempts differ.</summary>
    private const double SeedsPerSecond = 10;

    private const int MostJobsProven = 150;

    /// <summary>CP-SAT is given only makespans below this.</summary>
    private const long ProvenMakespanLimit = 1L << 48;

    private readonly ScheduleProblem _problem;
    private readonly int _seed;
    private readonly Effort _effort;
    private readonly SearchState _state;
    private readonly Conflicts _conflicts;
    private readonly int[] _hardestFirst;

    // A chain for each thread, or none where that kind of annealing does not serve.
    private readonly ResourceSearch[] _resourceChains;
    private readonly OrderSearch[] _orderChains;
    private readonly LoadSearch[] _loadChains;

    /// <summary>The least makespan found for the jobs with exclusive resources, as if agents were plentiful.</summary>
    private long _resourceMakespan = long.MaxValue;

    private bool _relaxationTried;

    public ImprovementSearch(
        ScheduleProblem problem,
        int seed,
        Effort effort,
        SearchState state,
        Conflicts conflicts,
        int[] hardestFirst
    )
    {
        _problem = problem;
        _seed = seed;
        _effort = effort;
        _state = state;
        _conflicts = conflicts;
        _hardestFirst = hardestFirst;

        int threads = effort.ByClock ? Math.Min(Environment.ProcessorCount, MostThreads) : 1;
        int holders = conflicts.Masks.Count(mask => mask != 0);
        int resourceThreads = holders is > 1 and <= MostHoldersSearched ? threads : 0;
        int loadThreads = AgentsAreNearlyFull() ? threads : 0;
        _resourceChains = Chains(resourceThreads, ResourceStream, random => new ResourceSearch(
            problem,
            conflicts.Masks,
            random
        ));
        _orderChains = Chains(threads, OrderStream, random => new OrderSearch(problem, random));
        _loadChains = Chains(loadThreads, LoadStream, random => new LoadSearch(problem, state.Best, random));
    }

    public void Run()
    {
        double nextProof = FirstProofAfter;
        for (int turn = 0; _state.SecondsLeft > 0; turn++)
        {
            if (IsResourceTurn(turn))
            {
                AnnealResources(turn);
            }
            else
            {
                AnnealAgents(turn);
            }

            if (_effort.Spent >= nextProof && _state.SecondsLeft > LeastSecondsLeftForProof)
            {
                RaiseBound();
                nextProof = _effort.Spent * ProofIntervalGrowth;
            }
        }
    }

    private T[] Chains<T>(int count, ulong stream, Func<SeededRandom, T> create)
    {
        var chains = new T[count];
        for (int chain = 0; chain < count; chain++)
        {
            chains[chain] = create(SeededRandom.For(_seed, (ulong)chain, stream));
        }

        return chains;
    }

    /// <summary>Even loads help only where the agents are kept nearly full.</summary>
    private bool AgentsAreNearlyFull()
    {
        double work = _problem.Jobs.Sum(job => (double)job.Duration);
        Bound bound = _state.Bound;
        return work > NearlyFull * bound.Time * _problem.AgentCount || bound.Kind == BottleneckKind.Agents;
    }

    private bool IsResourceTurn(int turn)
    {
        if (_resourceChains.Length == 0 || _resourceMakespan <= _state.Target)
        {
            return false;
        }

        // While the resources alone keep the schedule as long as it is, agents are not worth looking at.
        bool resourcesBind = _resourceMakespan >= _state.Best.Makespan;
        return resourcesBind || turn % 2 == 0;
    }

    private void AnnealResources(int turn)
    {
        bool isShort = turn < ShortTurns;
        long steps = isShort ? ShortResourceTurnSteps : ResourceTurnSteps;
        ResourceSearch[] running = isShort ? _resourceChains[..1] : _resourceChains;
        long target = _state.Target;
        Parallel.ForEach(running, chain => chain.Run(steps, target));
        _effort.Add(steps);

        ResourceSearch leader = _resourceChains.MinBy(chain => chain.BestMakespan)!;
        if (leader.BestMakespan < _resourceMakespan)
        {
            _resourceMakespan = leader.BestMakespan;
            _state.Try([.. leader.BestOrder.Union(_hardestFirst)]);
        }
    }

    private void AnnealAgents(int turn)
    {
        Timetable best = _state.Best;
        long target = _state.Target;
        var found = new Timetable[_orderChains.Length];
        if (_loadChains.Length > 0 && turn % TurnsPerCycle < LoadTurnsPerCycle)
        {
            Parallel.For(0, found.Length, chain => found[chain] = _loadChains[chain].Run(best, target, LoadTurnSteps));
        }
        else
        {
            Parallel.For(0, found.Length, chain =>
                found[chain] = _orderChains[chain].Run(best, target, OrderTurnSteps)
            );
        }

        foreach (Timetable timetable in found)
        {
            _state.KeepIfShorter(timetable);
        }

        _effort.Add(AgentTurnEffort);
    }

    private void RaiseBound()
    {
        if (!_relaxationTried)
        {
            _state.KeepIfHigher(RelaxationBound.Of(_conflicts));
            _relaxationTried = true;
        }

        bool provable = _problem.Jobs.Length <= MostJobsProven && _state.Best.Makespan < ProvenMakespanLimit;
        if (provable && _state.SecondsLeft > 0)
        {
            Prove();
        }
    }

    private void Prove()
    {
        double wantedSeconds = Math.Max(LeastProofSeconds, _effort.Spent / SecondsSpentPerProofSecond);
        double seconds = Math.Min(_state.SecondsLeft, wantedSeconds);
        int seed = _seed + (int)(_effort.Spent * SeedsPerSecond);
        CpResult result = OptimalityProof.Attempt(
            _problem,
            _state.Bound.Time,
            _state.Best.Makespan,
            _effort,
            seconds,
            seed
        );
        _state.KeepIfHigher(result.Bound);
        if (result.Timetable is not null)
        {
            _state.KeepIfShorter(result.Timetable);
        }
    }
}

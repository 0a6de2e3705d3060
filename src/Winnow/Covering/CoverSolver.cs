namespace Winnow.Covering;

/// <summary>
/// Solves weighted set cover: reductions, a first local search and a Lagrangian bound, then ever longer rounds of local
/// search and CP-SAT on the core, which is the sets that could still be part of a cheaper cover. It always gives a
/// cover and a true bound.
/// </summary>
internal sealed class CoverSolver
{
    /// <summary>Without a time limit, the search ends after this many nominal seconds.</summary>
    public const double DefaultSeconds = 3;

    /// <summary>The steps of local search between two looks at the time and at CP-SAT's result.</summary>
    private const long SliceSteps = 20_000_000;

    /// <summary>The first search takes this many steps for each unit of the problem's size, up to a slice.</summary>
    private const long FirstStepsPerSize = 2000;

    private const double FirstRoundSeconds = 0.15;

    /// <summary>Each round may take this many times as long as the one before.</summary>
    private const double RoundGrowth = 3;

    /// <summary>CP-SAT gets a core of up to this size.</summary>
    private const long MostSizeExact = 400_000;

    /// <summary>In the first round it only gets a core below this size.</summary>
    private const long SmallSize = 2000;

    /// <summary>Without a clock, CP-SAT goes before the local search, for this share of the round's seconds.</summary>
    private const double ExactShare = 0.5;

    private readonly CoverProblem _problem;
    private readonly Effort _effort;
    private readonly int _seed;
    private readonly double _nominalSeconds;

    private int[] _best = [];
    private long _bestCost;
    private long _bound;

    private CoverSolver(CoverProblem problem, Effort effort, int seed, double nominalSeconds)
    {
        _problem = problem;
        _effort = effort;
        _seed = seed;
        _nominalSeconds = nominalSeconds;
    }

    private double SecondsLeft => _effort.ByClock ? _effort.Left : _nominalSeconds - _effort.Spent;

    public static Cover Solve(CoverProblem whole, TimeSpan? timeLimit, int seed, double nominalSeconds = DefaultSeconds)
    {
        var effort = new Effort(timeLimit);

        // With all sets allowed, every item has a holder.
        Reduction reduced = Reduction.Of(whole, allowed: _ => true)!;
        Cover cover = new CoverSolver(reduced.Problem, effort, seed, nominalSeconds).Search();

        int[] sets = WithoutRedundantFreeSets(whole, reduced.Restore(cover.Sets));
        long takenCost = whole.CostOf(reduced.Taken);
        return new Cover(sets, cover.Cost + takenCost, cover.LowerBound + takenCost);
    }

    /// <summary>Drops free sets, which the reductions all take, where they turned out not to be needed.</summary>
    private static int[] WithoutRedundantFreeSets(CoverProblem problem, int[] sets)
    {
        int[] timesCovered = new int[problem.ItemCount];
        foreach (int set in sets)
        {
            foreach (int item in problem.Sets[set])
            {
                timesCovered[item]++;
            }
        }

        var needed = new List<int>();
        foreach (int set in sets)
        {
            int[] items = problem.Sets[set];
            bool redundant = problem.Costs[set] == 0 && Array.TrueForAll(items, item => timesCovered[item] > 1);
            if (!redundant)
            {
                needed.Add(set);
                continue;
            }

            foreach (int item in items)
            {
                timesCovered[item]--;
            }
        }

        return [.. needed];
    }

    /// <summary>The best cover that is found in the time, with its sets in any order.</summary>
    private Cover Search()
    {
        FindFirstCover();
        Relaxation relaxation = Subgradient.Maximize(_problem, _bestCost, _effort);
        _bound = Math.Min(_bestCost, relaxation.WholeBound);
        for (int round = 0; _bestCost > _bound && SecondsLeft > 0; round++)
        {
            Reduction? core = Reduction.Of(_problem, set => relaxation.AllowsCheaperCover(set, _bestCost));
            if (core is null)
            {
                // Some item is in no set that a cheaper cover could have, so there is no cheaper cover.
                _bound = _bestCost;
                break;
            }

            SearchCore(core, round);
        }

        return new Cover(_best, _bestCost, Math.Min(_bound, _bestCost));
    }

    private void FindFirstCover()
    {
        var search = new WeightingSearch(_problem, SeededRandom.For(_seed));
        long steps = Math.Min(SliceSteps, FirstStepsPerSize * _problem.Size);
        search.Run(steps, toBeat: long.MaxValue, bound: 0);
        _best = search.Best;
        _bestCost = search.BestCost;
    }

    /// <summary>One round. Costs in the core leave out the sets that its reduction has taken.</summary>
    private void SearchCore(Reduction core, int round)
    {
        double seconds = Math.Min(SecondsLeft, FirstRoundSeconds * Math.Pow(RoundGrowth, round));
        long takenCost = _problem.CostOf(core.Taken);
        long toBeat = _bestCost - takenCost;
        long coreBound = _bound - takenCost;

        Task<ExactResult> exact = StartExact(core.Problem, toBeat, round, seconds);
        var search = new WeightingSearch(core.Problem, SeededRandom.For(_seed, (ulong)round + 1));
        double until = _effort.Spent + seconds;
        while (core.Problem.Size > 0 && _effort.Spent < until && SecondsLeft > 0)
        {
            long cheapest = Math.Min(toBeat, search.BestCost);
            bool provenByExact = exact.IsCompleted && cheapest <= exact.Result.Bound;
            if (cheapest <= coreBound || provenByExact)
            {
                break;
            }

            search.Run(SliceSteps, toBeat, coreBound);
            _effort.Add(SliceSteps);
        }

        // The core's bound holds only for covers that are cheaper than the best one.
        ExactResult result = exact.Result;
        _bound = Math.Max(_bound, Math.Min(_bestCost, result.Bound + takenCost));
        KeepIfCheaper(core.Restore(search.Best));
        if (result.Sets is not null)
        {
            KeepIfCheaper(core.Restore(result.Sets));
        }
    }

    /// <summary>
    /// By the clock, CP-SAT runs beside the local search. Otherwise it has finished on return, so that the answer is
    /// repeatable.
    /// </summary>
    private Task<ExactResult> StartExact(CoverProblem core, long toBeat, int round, double seconds)
    {
        bool smallEnough = round == 0 ? core.Size < SmallSize : core.Size <= MostSizeExact;
        if (!smallEnough)
        {
            return Task.FromResult(ExactResult.Unknown);
        }

        if (_effort.ByClock)
        {
            TimeSpan timeLimit = TimeSpan.FromSeconds(seconds);
            return Task.Run(() => ExactCoverSolver.Solve(core, toBeat, new Effort(timeLimit), seconds, _seed));
        }

        ExactResult result = ExactCoverSolver.Solve(core, toBeat, _effort, seconds * ExactShare, _seed);
        return Task.FromResult(result);
    }

    private void KeepIfCheaper(int[] sets)
    {
        long cost = _problem.CostOf(sets);
        if (cost < _bestCost)
        {
            _best = sets;
            _bestCost = cost;
        }
    }
}

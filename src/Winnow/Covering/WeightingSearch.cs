namespace Winnow.Covering;

/// <summary>
/// Row-weighting local search. It stays just below the best cost: each move drops the sets that matter least, and adds
/// a set for a random uncovered item. Items that stay uncovered gain weight, which drives it out of local optima.
/// </summary>
internal sealed class WeightingSearch
{
    private const int NoSet = -1;

    /// <summary>In a larger cover, the set to drop is the best of a sample of this size.</summary>
    private const int SampleSize = 200;

    /// <summary>A dropped set is tabu for a random number of further moves below this.</summary>
    private const int TabuSpread = 3;

    // What each piece of work counts for, in the steps of an Effort.
    private const int StepsPerMove = 50;
    private const int StepsPerCandidate = 3;
    private const int StepsPerItemOfChangedSet = 4;
    private const int StepsPerRescoredItem = 5;
    private const long StepsPerSavedSet = 20;

    private readonly CoverProblem _problem;
    private readonly SparseSet _chosen;
    private readonly SparseSet _uncovered;

    /// <summary>For each item, how many chosen sets hold it.</summary>
    private readonly int[] _timesCovered;

    /// <summary>For each item, the sum of its chosen holders' numbers. Where it has only one, this names it.</summary>
    private readonly int[] _holderSums;

    /// <summary>For each item, 1 plus the number of moves that it has spent uncovered.</summary>
    private readonly long[] _weights;

    /// <summary>For a chosen set, the weight that only it covers; for another, the uncovered weight in it.</summary>
    private readonly long[] _scores;

    /// <summary>For each set, the move in which it was last added or dropped, from 1; 0 if it never was.</summary>
    private readonly long[] _lastChanged;

    private readonly double[] _inverseCosts;
    private SeededRandom _random;
    private long _cost;
    private long _moves;
    private long _steps;

    /// <summary>Starts from the greedy cover.</summary>
    public WeightingSearch(CoverProblem problem, SeededRandom random)
    {
        _problem = problem;
        _random = random;
        _chosen = new SparseSet(problem.Sets.Length);
        _uncovered = new SparseSet(problem.ItemCount);
        _timesCovered = new int[problem.ItemCount];
        _holderSums = new int[problem.ItemCount];
        _weights = new long[problem.ItemCount];
        _scores = Array.ConvertAll(problem.Sets, set => (long)set.Length);
        _lastChanged = new long[problem.Sets.Length];
        _inverseCosts = Array.ConvertAll(problem.Costs, cost => 1.0 / Math.Max(1, cost));
        for (int item = 0; item < problem.ItemCount; item++)
        {
            _weights[item] = 1;
            _uncovered.Add(item);
        }

        CoverGreedily();
        SaveCover();
    }

    public int[] Best { get; private set; } = [];

    public long BestCost { get; private set; }

    /// <summary>
    /// Looks for covers that cost less than <paramref name="toBeat"/>, for about this much work or until the bound is
    /// met.
    /// </summary>
    public void Run(long steps, long toBeat, long bound)
    {
        long until = _steps + steps;
        int lastAdded = NoSet;
        while (_steps < until && BestCost > bound && toBeat > bound)
        {
            long costLimit = Math.Min(toBeat, BestCost);
            while (_chosen.Count > 0 && _cost >= costLimit)
            {
                Drop(SetToDrop(lastAdded));
            }

            if (_uncovered.Count == 0)
            {
                SaveCover();
            }
            else
            {
                RaiseUncoveredWeights();
                lastAdded = SetToAdd();
                Add(lastAdded);
            }

            _moves++;
        }
    }

    /// <summary>A set's score for a unit of its cost.</summary>
    private double Merit(int set) => _scores[set] * _inverseCosts[set];

    /// <summary>
    /// Adds the set with the most merit until all is covered. Merits only fall meanwhile, so a set's place in the queue
    /// need not be corrected until it comes first.
    /// </summary>
    private void CoverGreedily()
    {
        // The queue gives the least first. Of equal merits, that is the set with the lowest number.
        (double NegatedMerit, int Set) PriorityOf(int set) => (-Merit(set), set);

        IEnumerable<int> sets = Enumerable.Range(0, _problem.Sets.Length);
        var queue = new PriorityQueue<int, (double, int)>(sets.Select(set => (set, PriorityOf(set))));
        while (_uncovered.Count > 0 && queue.TryDequeue(out int set, out (double NegatedMerit, int) queued))
        {
            if (Merit(set) < -queued.NegatedMerit)
            {
                queue.Enqueue(set, PriorityOf(set));
            }
            else
            {
                Add(set);
            }
        }
    }

    /// <summary>Drops the sets that the cover does not need, the dearest first, and keeps it as the best.</summary>
    private void SaveCover()
    {
        int[] chosen = _chosen.Members.ToArray();
        foreach (int set in chosen.OrderByDescending(set => _problem.Costs[set]))
        {
            if (_scores[set] == 0)
            {
                Drop(set);
            }
        }

        Best = _chosen.Members.ToArray();
        BestCost = _cost;
        _steps += StepsPerSavedSet * _chosen.Count;
    }

    private void RaiseUncoveredWeights()
    {
        foreach (int item in _uncovered.Members)
        {
            _weights[item]++;
            AddToHoldersScores(item, 1);
        }
    }

    /// <summary>
    /// The chosen set with the least merit; of equals, the one that changed longest ago. The spared set is passed over
    /// if there is another.
    /// </summary>
    private int SetToDrop(int spared)
    {
        ReadOnlySpan<int> chosen = _chosen.Members;
        bool sampled = chosen.Length > SampleSize;
        int candidates = Math.Min(chosen.Length, SampleSize);
        int worst = chosen[0];
        double worstMerit = double.PositiveInfinity;
        for (int i = 0; i < candidates; i++)
        {
            int place = sampled ? _random.Below(chosen.Length) : i;
            int set = chosen[place];
            if (set == spared)
            {
                continue;
            }

            double merit = Merit(set);
            if (merit < worstMerit || (merit == worstMerit && _lastChanged[set] < _lastChanged[worst]))
            {
                worst = set;
                worstMerit = merit;
            }
        }

        _steps += StepsPerCandidate * candidates;
        return worst;
    }

    /// <summary>
    /// Of a random uncovered item's holders, the one with the most merit; of equals, the one that changed longest ago.
    /// A set that was dropped a moment ago is tabu: it may not come straight back, unless all holders are tabu.
    /// </summary>
    private int SetToAdd()
    {
        int item = _uncovered.Members[_random.Below(_uncovered.Count)];
        int[] holders = _problem.Holders[item];
        long tabuAfter = Math.Max(0, _moves - 1 - _random.Below(TabuSpread));
        int best = NoSet;
        double bestMerit = double.NegativeInfinity;
        foreach (int set in holders)
        {
            if (_lastChanged[set] > tabuAfter)
            {
                continue;
            }

            double merit = Merit(set);
            if (merit > bestMerit || (merit == bestMerit && _lastChanged[set] < _lastChanged[best]))
            {
                best = set;
                bestMerit = merit;
            }
        }

        _steps += StepsPerMove + (StepsPerCandidate * holders.Length);
        return best == NoSet ? holders[_random.Below(holders.Length)] : best;
    }

    private void Add(int set)
    {
        long score = _scores[set];
        foreach (int item in _problem.Sets[set])
        {
            int otherHolders = _timesCovered[item];
            if (otherHolders == 0)
            {
                _uncovered.Remove(item);
                AddToHoldersScores(item, -_weights[item]);
            }
            else if (otherHolders == 1)
            {
                int formerOnlyHolder = _holderSums[item];
                _scores[formerOnlyHolder] -= _weights[item];
            }

            _timesCovered[item] = otherHolders + 1;
            _holderSums[item] = unchecked(_holderSums[item] + set);
        }

        _chosen.Add(set);
        _cost += _problem.Costs[set];
        FinishChange(set, score);
    }

    private void Drop(int set)
    {
        long score = _scores[set];
        foreach (int item in _problem.Sets[set])
        {
            int otherHolders = _timesCovered[item] - 1;
            _timesCovered[item] = otherHolders;
            _holderSums[item] = unchecked(_holderSums[item] - set);
            if (otherHolders == 0)
            {
                _uncovered.Add(item);
                AddToHoldersScores(item, _weights[item]);
            }
            else if (otherHolders == 1)
            {
                int onlyHolder = _holderSums[item];
                _scores[onlyHolder] += _weights[item];
            }
        }

        _chosen.Remove(set);
        _cost -= _problem.Costs[set];
        FinishChange(set, score);
    }

    /// <summary>The set gets its score back: what adding it gains is what dropping it loses.</summary>
    private void FinishChange(int set, long score)
    {
        _scores[set] = score;
        _lastChanged[set] = _moves + 1;
        _steps += StepsPerItemOfChangedSet * _problem.Sets[set].Length;
    }

    private void AddToHoldersScores(int item, long weight)
    {
        int[] holders = _problem.Holders[item];
        foreach (int holder in holders)
        {
            _scores[holder] += weight;
        }

        _steps += StepsPerRescoredItem + holders.Length;
    }
}

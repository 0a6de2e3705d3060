namespace Winnow.Covering;

/// <summary>
/// Row-weighting local search. It stays just below the best cost, adds a set for a random bare item, and drops the sets
/// that matter least. Items that stay bare gain weight, which drives it out of local optima.
/// </summary>
internal sealed class WeightingSearch
{
    /// <summary>In a larger cover, the set to drop is the best of a sample of this size.</summary>
    private const int Sample = 200;

    private readonly CoverProblem _problem;
    private readonly int[] _covers;
    private readonly int[] _holderSums;
    private readonly long[] _weights;

    /// <summary>For a chosen set, the weight that only it covers; for another, the bare weight that it would.</summary>
    private readonly long[] _scores;
    private readonly long[] _changed;
    private readonly double[] _perCost;
    private readonly Bag _chosen;
    private readonly Bag _bare;
    private SeededRandom _draws;
    private long _cost;
    private long _moves;

    /// <summary>Starts from the greedy cover.</summary>
    public WeightingSearch(CoverProblem problem, SeededRandom draws)
    {
        (_problem, _draws, _chosen, _bare) = (problem, draws, new Bag(problem.Sets.Length), new Bag(problem.ItemCount));
        (_covers, _holderSums, _changed) = (
            new int[problem.ItemCount],
            new int[problem.ItemCount],
            new long[problem.Sets.Length]
        );
        (_weights, _scores, _perCost) = (
            Array.ConvertAll(_covers, _ => 1L),
            Array.ConvertAll(problem.Sets, set => (long)set.Length),
            Array.ConvertAll(problem.Costs, cost => 1.0 / Math.Max(1, cost))
        );
        Array.ForEach([.. Enumerable.Range(0, problem.ItemCount)], _bare.Add);
        var queue = new PriorityQueue<int, (double, int)>(
            Enumerable.Range(0, _scores.Length).Select(set => (set, (-Merit(set), set)))
        );
        while (_bare.Count > 0 && queue.TryDequeue(out int set, out (double Merit, int) then))
        {
            if (Merit(set) < -then.Merit)
            {
                queue.Enqueue(set, (-Merit(set), set));
                continue;
            }

            Flip(set, 1);
        }

        Keep();
    }

    public int[] Best { get; private set; } = [];

    public long BestCost { get; private set; }

    public long Steps { get; private set; }

    /// <summary>Looks for covers that cost less than <paramref name="toBeat"/>, for about this much work or until the bound is met.</summary>
    public void Run(long steps, long toBeat, long bound)
    {
        int added = -1;
        for (long until = Steps + steps; Steps < until && BestCost > bound && toBeat > bound; _moves++)
        {
            while (_chosen.Count > 0 && _cost >= Math.Min(toBeat, BestCost))
            {
                Flip(LeastNeeded(added), -1);
            }

            if (_bare.Count == 0)
            {
                Keep();
                continue;
            }

            foreach (int item in _bare.Members)
            {
                _weights[item]++;
                Credit(item, 1);
            }

            // A set that was dropped a moment ago may not come straight back.
            added = -1;
            int[] holders = _problem.Holders[_bare.Members[_draws.Below(_bare.Count)]];
            long recent = _moves - 1 - _draws.Below(3);
            foreach (int set in holders)
            {
                added =
                    _changed[set] <= Math.Max(0, recent)
                    && (
                        added < 0
                        || Merit(set) > Merit(added)
                        || (Merit(set) == Merit(added) && _changed[set] < _changed[added])
                    )
                        ? set
                        : added;
            }

            Steps += 50 + (3 * holders.Length);
            Flip(added = added < 0 ? holders[_draws.Below(holders.Length)] : added, 1);
        }
    }

    private double Merit(int set) => _scores[set] * _perCost[set];

    private int LeastNeeded(int spared)
    {
        (int least, double merit) = (_chosen.Members[0], double.PositiveInfinity);
        for (int i = 0; i < Math.Min(_chosen.Count, Sample); i++)
        {
            int set = _chosen.Members[_chosen.Count <= Sample ? i : _draws.Below(_chosen.Count)];
            (least, merit) =
                set != spared && (Merit(set) < merit || (Merit(set) == merit && _changed[set] < _changed[least]))
                    ? (set, Merit(set))
                    : (least, merit);
        }

        Steps += 3 * Math.Min(_chosen.Count, Sample);
        return least;
    }

    private void Keep()
    {
        foreach (
            int set in _chosen
                .Members.ToArray()
                .OrderByDescending(set => _problem.Costs[set])
                .Where(set => _scores[set] == 0)
        )
        {
            Flip(set, -1);
        }

        (Best, BestCost, Steps) = (_chosen.Members.ToArray(), _cost, Steps + (20L * _chosen.Count));
    }

    /// <summary>Adds (1) or drops (-1) a set. Where an item has one chosen holder, the sum of its chosen holders names it.</summary>
    private void Flip(int set, int sign)
    {
        long score = _scores[set];
        foreach (int item in _problem.Sets[set])
        {
            _holderSums[item] = unchecked(_holderSums[item] + (sign * set));
            int others = sign > 0 ? _covers[item]++ : --_covers[item];
            if (others == 0)
            {
                _bare.Toggle(item, sign < 0);
                Credit(item, -sign * _weights[item]);
            }
            else if (others == 1)
            {
                _scores[sign > 0 ? _holderSums[item] - set : _holderSums[item]] -= sign * _weights[item];
            }
        }

        _chosen.Toggle(set, sign > 0);
        (_scores[set], _changed[set], _cost, Steps) = (
            score,
            _moves + 1,
            _cost + (sign * _problem.Costs[set]),
            Steps + (4 * _problem.Sets[set].Length)
        );
    }

    private void Credit(int item, long weight)
    {
        foreach (int holder in _problem.Holders[item])
        {
            _scores[holder] += weight;
        }

        Steps += 5 + _problem.Holders[item].Length;
    }

    /// <summary>A set of small numbers with constant-time change and random access.</summary>
    private sealed class Bag(int capacity)
    {
        private readonly int[] _members = new int[capacity];
        private readonly int[] _places = new int[capacity];

        public int Count { get; private set; }

        public ReadOnlySpan<int> Members => _members.AsSpan(0, Count);

        public void Add(int member) => _members[_places[member] = Count++] = member;

        public void Toggle(int member, bool present)
        {
            if (present)
            {
                Add(member);
                return;
            }

            int last = _members[--Count];
            _members[_places[last] = _places[member]] = last;
        }
    }
}

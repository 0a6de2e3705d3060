using Winnow.Covering;

namespace Winnow.Analog.Tones;

/// <summary>
/// The fewest frequencies that meet some region of every fault, as a set cover. Wide regions would make its matrix
/// dense, and are nearly always met anyway, so a large problem starts with the narrowest faults and adds those that get
/// missed. A bound for some of the faults holds for all of them.
/// </summary>
internal sealed class HittingSet
{
    /// <summary>The first round takes faults until its matrix has this many entries.</summary>
    private const long FirstMatrixEntries = 300_000;

    /// <summary>No later round is tried with a matrix of more entries than this.</summary>
    private const long MostMatrixEntries = 8_000_000;

    /// <summary>A round adds at least this many faults, if there are as many to add.</summary>
    private const int LeastFaultsAdded = 100;

    /// <summary>Without a time limit, the search ends after this many rounds.</summary>
    private const int MostRounds = 11;

    /// <summary>With a time limit, a further round starts only with more than this many seconds left.</summary>
    private const double LeastSecondsLeft = 0.3;

    /// <summary>With a time limit, a round on only some faults gets the time left divided by this.</summary>
    private const int PartialRoundDivisor = 6;

    /// <summary>Without a time limit, a round on only some faults gets this many nominal seconds.</summary>
    private const double PartialRoundSeconds = 0.3;

    private readonly Effort _effort;
    private readonly int _seed;

    /// <summary>Each fault's regions, with the narrowest faults first.</summary>
    private readonly Region[][] _faults;

    /// <summary>The faults that are in the set cover.</summary>
    private readonly List<Region[]> _active = [];
    private List<double> _best;
    private int _lowerBound = 1;

    private HittingSet(Region[] regions, TimeSpan? timeLimit, int seed)
    {
        _effort = new Effort(timeLimit);
        _seed = seed;
        _faults = [.. regions.GroupBy(region => region.Fault).Select(fault => Intervals.Union(fault).ToArray())];

        double[] candidates = Candidates(_faults);
        long[] entries = Array.ConvertAll(_faults, fault => Intervals.CountHits(candidates, fault));
        Array.Sort(entries, _faults);
        _active.AddRange(_faults.Take(FaultsInFirstRound(entries)));
        _best = Complete([], _faults);
    }

    public static FrequencyChoice Solve(Region[] regions, TimeSpan? timeLimit, int seed) =>
        new HittingSet(regions, timeLimit, seed).Search();

    private static double[] Candidates(IEnumerable<Region[]> faults) =>
        Intervals.Candidates([.. faults.SelectMany(regions => regions)]);

    /// <param name="entries">How many entries of the matrix each fault has, ascending.</param>
    private static int FaultsInFirstRound(long[] entries)
    {
        long total = 0;
        for (int fault = 0; fault < entries.Length; fault++)
        {
            total += entries[fault];
            if (total > FirstMatrixEntries && fault >= LeastFaultsAdded)
            {
                return fault;
            }
        }

        return entries.Length;
    }

    /// <summary>A set of cost 1 for each candidate, which holds the faults that it detects.</summary>
    private static CoverProblem AsCover(double[] candidates, List<Region[]> faults)
    {
        List<int>[] sets = Array.ConvertAll(candidates, _ => new List<int>());
        for (int fault = 0; fault < faults.Count; fault++)
        {
            foreach (Region region in faults[fault])
            {
                IndexRange inside = Intervals.Within(candidates, region);
                for (int candidate = inside.Start; candidate < inside.End; candidate++)
                {
                    sets[candidate].Add(fault);
                }
            }
        }

        long[] costs = Array.ConvertAll(sets, _ => 1L);
        return new CoverProblem(costs, Array.ConvertAll(sets, set => set.ToArray()), faults.Count);
    }

    private static bool IsMissed(Region[] fault, double[] tones)
    {
        foreach (Region region in fault)
        {
            if (Intervals.Within(tones, region).Count > 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Adds tones for the missed faults, each by its widest region.</summary>
    private static List<double> Complete(double[] tones, Region[][] missed)
    {
        Region[] widest = Array.ConvertAll(missed, fault => fault.MaxBy(region => region.High - region.Low));
        return [.. tones.Union(Stabbing.ByIntervals(widest)).Order()];
    }

    private FrequencyChoice Search()
    {
        for (int round = 1; _best.Count > _lowerBound && HasTimeFor(round); round++)
        {
            double[] candidates = Candidates(_active);
            if (round > 1 && _active.Sum(fault => Intervals.CountHits(candidates, fault)) > MostMatrixEntries)
            {
                break;
            }

            bool hasAllFaults = _active.Count == _faults.Length;
            Cover cover = CoverActiveFaults(candidates, round, hasAllFaults);
            Accept(cover, candidates);
            if (hasAllFaults)
            {
                break;
            }
        }

        return new FrequencyChoice(_best, Math.Min(_lowerBound, _best.Count));
    }

    private bool HasTimeFor(int round)
    {
        if (round == 1)
        {
            return true;
        }

        return _effort.ByClock ? _effort.Left > LeastSecondsLeft : round <= MostRounds;
    }

    private Cover CoverActiveFaults(double[] candidates, int round, bool hasAllFaults)
    {
        CoverProblem problem = AsCover(candidates, _active);
        int divisor = hasAllFaults ? 1 : PartialRoundDivisor;
        TimeSpan? timeLimit = _effort.ByClock ? TimeSpan.FromSeconds(_effort.Left / divisor) : null;
        double nominalSeconds = hasAllFaults ? CoverSolver.DefaultSeconds : PartialRoundSeconds;
        return CoverSolver.Solve(problem, timeLimit, _seed + round, nominalSeconds);
    }

    /// <summary>Takes in a round's answer and bound, and makes the narrowest faults that it missed active.</summary>
    private void Accept(Cover cover, double[] candidates)
    {
        double[] tones = Array.ConvertAll(cover.Sets, set => candidates[set]);
        Region[][] missed = Array.FindAll(_faults, fault => IsMissed(fault, tones));
        List<double> completed = Complete(tones, missed);
        if (completed.Count < _best.Count)
        {
            _best = completed;
        }

        _lowerBound = Math.Max(_lowerBound, (int)cover.LowerBound);
        _active.AddRange(missed.Take(Math.Max(LeastFaultsAdded, _active.Count)));
    }
}

/// <summary>Frequencies, ascending, that detect every fault, and a number of them that no answer can beat.</summary>
internal sealed record FrequencyChoice(List<double> Frequencies, int LowerBound);

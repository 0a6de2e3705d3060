using Google.OrTools.Sat;
using Winnow.Covering;

namespace Winnow.Analog.Tones;

/// <summary>
/// Which measures to take at which tones, at the least cost, once the number of tones is settled. At given tones that
/// is a set cover. Where the problem is small, CP-SAT then tries all other tones that are no more in number.
/// </summary>
internal static class Measurements
{
    /// <summary>Other tones are tried only up to this many pairs of a candidate and a region around it.</summary>
    private const long MostHitsToMoveTones = 50_000;

    /// <summary>Nominal seconds for the set cover at the given tones.</summary>
    private const double CoverSeconds = 0.3;

    /// <summary>Nominal seconds for the search among other tones.</summary>
    private const double MoveSeconds = 1;

    /// <param name="regions">The regions of the faults to detect.</param>
    /// <param name="tones">Ascending frequencies that meet a region of every fault.</param>
    /// <param name="costs">What each measure costs.</param>
    /// <param name="seed">Seeds the searches.</param>
    public static List<Measurement> Choose(Region[] regions, List<double> tones, long[] costs, int seed)
    {
        MeasurementCover atTones = AsCover(regions, [.. tones], costs);
        Cover cover = CoverSolver.Solve(atTones.Problem, null, seed, nominalSeconds: CoverSeconds);
        List<Measurement> chosen = [.. cover.Sets.Select(set => atTones.Measurements[set])];

        // Nothing beats taking just the cheapest measure at each tone.
        if (cover.Cost <= tones.Count * costs.Min())
        {
            return chosen;
        }

        double[] candidates = Intervals.Candidates(regions);
        if (Intervals.CountHits(candidates, regions) > MostHitsToMoveTones)
        {
            return chosen;
        }

        MeasurementCover anywhere = AsCover(regions, candidates, costs);
        return FindCheaper(anywhere, candidates, tones.Count, cover.Cost, seed) ?? chosen;
    }

    /// <summary>A cover that uses no more than some number of the candidates; null if none cheaper is found.</summary>
    private static List<Measurement>? FindCheaper(
        MeasurementCover cover,
        double[] candidates,
        int mostTones,
        long costToBeat,
        int seed
    )
    {
        var model = new CpModel();
        var isTone = new OrderedDictionary<double, BoolVar>();
        foreach (double frequency in candidates)
        {
            isTone.Add(frequency, model.NewBoolVar(""));
        }

        var isTaken = new BoolVar[cover.Measurements.Length];
        for (int set = 0; set < isTaken.Length; set++)
        {
            isTaken[set] = model.NewBoolVar("");
            model.AddImplication(isTaken[set], isTone[cover.Measurements[set].Frequency]);
        }

        foreach (int[] detectors in cover.Problem.Holders)
        {
            model.AddBoolOr(detectors.Select(set => (ILiteral)isTaken[set]));
        }

        model.Add(LinearExpr.Sum(isTone.Values) <= mostTones);
        model.Minimize(LinearExpr.WeightedSum(isTaken, cover.Problem.Costs));

        using var solver = new CpSolver();
        CpSolverStatus status = solver.Solve(model, new Effort(null), MoveSeconds, seed);
        bool solved = status is CpSolverStatus.Optimal or CpSolverStatus.Feasible;
        if (!solved || solver.ObjectiveValue >= costToBeat)
        {
            return null;
        }

        return [.. cover.Measurements.Where((_, set) => solver.BooleanValue(isTaken[set]))];
    }

    /// <summary>A set for each measurement at these frequencies, which holds the faults that it detects.</summary>
    private static MeasurementCover AsCover(Region[] regions, double[] frequencies, long[] costs)
    {
        var itemOfFault = new Dictionary<int, int>();
        var sets = new OrderedDictionary<Measurement, HashSet<int>>();
        foreach (Region region in regions)
        {
            itemOfFault.TryAdd(region.Fault, itemOfFault.Count);
            int item = itemOfFault[region.Fault];
            IndexRange inside = Intervals.Within(frequencies, region);
            for (int index = inside.Start; index < inside.End; index++)
            {
                var measurement = new Measurement(frequencies[index], region.Measure);
                if (!sets.TryGetValue(measurement, out HashSet<int>? detected))
                {
                    detected = [];
                    sets.Add(measurement, detected);
                }

                detected.Add(item);
            }
        }

        Measurement[] measurements = [.. sets.Keys];
        long[] setCosts = Array.ConvertAll(measurements, measurement => costs[measurement.Measure]);
        int[][] items = [.. sets.Values.Select(detected => detected.ToArray())];
        return new MeasurementCover(new CoverProblem(setCosts, items, itemOfFault.Count), measurements);
    }

    /// <summary>A set cover of the faults, and the measurement that each of its sets stands for.</summary>
    private sealed record MeasurementCover(CoverProblem Problem, Measurement[] Measurements);
}

/// <summary>One measure, taken at one frequency.</summary>
internal readonly record struct Measurement(double Frequency, int Measure);

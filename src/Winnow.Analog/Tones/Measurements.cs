using Google.OrTools.Sat;
using Winnow.Covering;

namespace Winnow.Analog.Tones;

/// <summary>Which measures to take at which tones, at the least cost, once the number of tones is settled.</summary>
internal static class Measurements
{
    private const long MostTermsJoint = 50_000;

    /// <summary>The cheapest measurements at these tones or, where the problem is small, at any others that are no more in number.</summary>
    public static List<(double Frequency, int Measure)> Choose(
        Region[] regions,
        List<double> tones,
        long[] costs,
        int seed
    )
    {
        (CoverProblem fixedTones, (double Frequency, int Measure)[] options) = Options(regions, [.. tones], costs);
        Cover cover = CoverSolver.Solve(fixedTones, null, seed, nominalSeconds: 0.3);
        List<(double, int)> chosen = [.. cover.Sets.Select(set => options[set])];
        double[] candidates = Hitting.Candidates(regions);
        if (
            cover.Cost <= tones.Count * costs.Min()
            || regions.Sum(region => (long)Hitting.Within(candidates, region).Length) > MostTermsJoint
        )
        {
            return chosen;
        }

        (CoverProblem anyTones, options) = Options(regions, candidates, costs);
        var model = new CpModel();
        Dictionary<double, BoolVar> played = candidates.ToDictionary(frequency => frequency, _ => model.NewBoolVar(""));
        BoolVar[] taken = Array.ConvertAll(options, _ => model.NewBoolVar(""));
        Array.ForEach([.. taken.Zip(options)], option =>
            model.AddImplication(option.First, played[option.Second.Frequency])
        );
        Array.ForEach(anyTones.Holders, holders => model.AddBoolOr(holders.Select(set => (ILiteral)taken[set])));
        model.Add(LinearExpr.Sum(played.Values) <= tones.Count);
        model.Minimize(LinearExpr.WeightedSum(taken, anyTones.Costs));
        using var solver = new CpSolver();
        return
            solver.Solve(model, new Effort(null), 1, seed) is CpSolverStatus.Optimal or CpSolverStatus.Feasible
            && solver.ObjectiveValue < cover.Cost
            ? [.. options.Where((_, set) => solver.BooleanValue(taken[set]))]
            : chosen;
    }

    private static (CoverProblem, (double Frequency, int Measure)[]) Options(
        Region[] regions,
        double[] frequencies,
        long[] costs
    )
    {
        var items = new Dictionary<int, int>();
        var sets = new OrderedDictionary<(double Frequency, int Measure), HashSet<int>>();
        foreach (Region region in regions)
        {
            items.TryAdd(region.Fault, items.Count);
            (int first, int length) = Hitting.Within(frequencies, region);
            foreach (double frequency in frequencies.AsSpan(first, length))
            {
                (sets[(frequency, region.Measure)] = sets.GetValueOrDefault((frequency, region.Measure)) ?? []).Add(
                    items[region.Fault]
                );
            }
        }

        return (
            new CoverProblem(
                [.. sets.Keys.Select(option => costs[option.Measure])],
                [.. sets.Values.Select(set => set.ToArray())],
                items.Count
            ),
            [.. sets.Keys]
        );
    }
}

using Winnow.Covering;

namespace Winnow.Analog.Tones;

/// <summary>A test frequency, the band within which it could move, and the measures to take at it.</summary>
internal sealed record Tone(double Low, double High, int[] Measures)
{
    /// <summary>The band's middle on a log scale, in as few digits as stay near it.</summary>
    public double Frequency { get; } = Middle(Low, High);

    private static double Middle(double low, double high)
    {
        double middle = low > 0 ? Math.Sqrt(low) * Math.Sqrt(high) : high / 2;
        double rounded = double.Parse($"{middle:G7}", System.Globalization.CultureInfo.InvariantCulture);
        return rounded > low && rounded < high ? rounded : Math.Clamp(middle, low, Math.BitDecrement(high));
    }
}

/// <param name="Tones">The tones, ascending.</param>
/// <param name="LowerBound">A number of tones that no answer of this kind can beat.</param>
/// <param name="Optimal">Whether the answer is proven the best of its kind.</param>
/// <param name="Confused">Groups of faults that no tone tells apart; null unless that was asked for.</param>
internal sealed record TonePlan(List<Tone> Tones, int LowerBound, bool Optimal, List<int[]>? Confused = null);

internal sealed record ToneOptions
{
    /// <summary><c>interval</c> or <c>network</c>, both for one region a fault; null for whatever suits.</summary>
    public string? Method { get; init; }

    /// <summary>The paper's scheme: the cheapest measures, then the fewest frequencies for each.</summary>
    public bool PerMeasure { get; init; }

    public bool Diagnose { get; init; }

    /// <summary>A measure that is not named costs 1.</summary>
    public IReadOnlyDictionary<string, double> Costs { get; init; } = new Dictionary<string, double>();

    public TimeSpan? TimeLimit { get; init; }

    public int Seed { get; init; } = SeededRandom.DefaultSeed;
}

/// <summary>Chooses the fewest tones that detect every detectable fault, and then the cheapest measurements.</summary>
internal static class ToneSolver
{
    public static TonePlan Solve(Regions named, ToneOptions options)
    {
        long[] costs =
        [
            .. named.Measures.Select(measure =>
                Math.Max(1, (long)Math.Round(1000 * options.Costs.GetValueOrDefault(measure, 1)))
            ),
        ];
        (List<Region>? pairs, List<int[]>? confused) = options.Diagnose ? Diagnosis.Of(named) : default;
        Region[] regions = pairs is null ? named.All : [.. named.All, .. pairs];
        TonePlan plan =
            regions.Length == 0 ? new TonePlan([], 0, true)
            : options.PerMeasure ? PerMeasure(regions, costs, options)
            : Together(regions, costs, options);
        return plan with { Confused = confused };
    }

    private static TonePlan PerMeasure(Region[] regions, long[] costs, ToneOptions options)
    {
        IGrouping<int, Region>[] faults = [.. regions.GroupBy(region => region.Fault)];
        ILookup<int, int> detected = faults
            .SelectMany((fault, item) => fault.Select(region => (region.Measure, item)).Distinct())
            .ToLookup(pair => pair.Measure, pair => pair.item);
        Cover measures = CoverSolver.Solve(
            new CoverProblem(costs, [.. costs.Select((_, measure) => detected[measure].ToArray())], faults.Length),
            options.TimeLimit / 2,
            options.Seed
        );

        // A fault that several of the chosen measures detect is left to the one that does so most widely.
        TonePlan[] plans =
        [
            .. faults
                .Select(fault =>
                    fault
                        .Where(region => measures.Sets.Contains(region.Measure))
                        .GroupBy(region => region.Measure)
                        .MaxBy(own => own.Sum(region => region.Width))!
                )
                .GroupBy(own => own.Key)
                .Select(measure =>
                    Together(
                        [.. measure.SelectMany(own => own)],
                        costs,
                        options with
                        {
                            TimeLimit = options.TimeLimit / 2 / measures.Sets.Length,
                        }
                    )
                ),
        ];
        return new TonePlan(
            [.. plans.SelectMany(plan => plan.Tones).OrderBy(tone => tone.Frequency)],
            plans.Sum(plan => plan.LowerBound),
            measures.Optimal && plans.All(plan => plan.Optimal)
        );
    }

    private static TonePlan Together(Region[] regions, long[] costs, ToneOptions options)
    {
        bool oneMeasure = Array.TrueForAll(regions, region => region.Measure == regions[0].Measure);
        Region[] joined = OneEach(regions)
            ? regions
            : [.. regions.GroupBy(region => region.Fault).SelectMany(Hitting.Union)];
        bool single = joined == regions || OneEach(joined);
        if (!single && options.Method is not null)
        {
            throw new InputException(
                $"the method '{options.Method}' needs one region for each fault, and some have several",
                "leave out --method"
            );
        }

        Region[] innermost = single ? Stabbing.Innermost(joined) : joined;
        List<double>? stabbed =
            !single ? null
            : options.Method == "network" ? Stabbing.ByNetworkSimplex(joined)
            : Stabbing.ByIntervals(innermost);
        (List<double> tones, int bound) = stabbed is null
            ? Hitting.Solve(joined, options.TimeLimit, options.Seed)
            : (stabbed, stabbed.Count);
        List<Tone> widened = oneMeasure
            ? Widen(innermost, tones.ConvertAll(frequency => (frequency, regions[0].Measure)))
            : Widen(
                [.. regions.GroupBy(region => (region.Fault, region.Measure)).SelectMany(Hitting.Union)],
                Measurements.Choose(regions, tones, costs, options.Seed)
            );
        return new TonePlan(widened, bound, widened.Count == bound);
    }

    private static bool OneEach(Region[] regions)
    {
        var seen = new System.Collections.BitArray(regions.Length + 1);
        foreach (Region region in regions)
        {
            seen.Length = region.Fault < seen.Length ? seen.Length : (2 * region.Fault) + 1;
            if (seen[region.Fault])
            {
                return false;
            }

            seen[region.Fault] = true;
        }

        return true;
    }

    /// <summary>Gives each tone the band in which it detects its faults. Faults that only one tone detects come first; each other goes to the tone that it narrows least.</summary>
    private static List<Tone> Widen(Region[] regions, List<(double Frequency, int Measure)> measurements)
    {
        const int MostChoices = 4;
        IGrouping<double, int>[] tones =
        [
            .. measurements.GroupBy(taken => taken.Frequency, taken => taken.Measure).OrderBy(tone => tone.Key),
        ];
        double[] frequencies = Array.ConvertAll(tones, tone => tone.Key);
        Region[] bands = Array.ConvertAll(tones, _ => new Region(0, 0, 0, double.MaxValue));
        Region Narrowed((int Tone, Region Region) choice) =>
            new(
                0,
                0,
                Math.Max(bands[choice.Tone].Low, choice.Region.Low),
                Math.Min(bands[choice.Tone].High, choice.Region.High)
            );
        IEnumerable<(int Tone, Region Region)> Choices(Region region) =>
            Hitting.Within(frequencies, region) is var (first, length)
                ? Enumerable
                    .Range(first, length)
                    .Where(tone => tones[tone].Contains(region.Measure))
                    .Take(MostChoices)
                    .Select(tone => (tone, region))
                : [];
        foreach (
            (int Tone, Region Region)[] choices in regions
                .GroupBy(region => region.Fault)
                .Select(fault => fault.SelectMany(Choices).ToArray())
                .OrderBy(choices => choices.DistinctBy(choice => choice.Tone).Count())
        )
        {
            (int Tone, Region Region) best = choices.MaxBy(choice =>
                (Narrowed(choice) == bands[choice.Tone], Narrowed(choice).Width)
            );
            bands[best.Tone] = Narrowed(best);
        }

        return
        [
            .. bands
                .Zip(tones, (band, tone) => (band, tone))
                .Where(pair => pair.band.High < double.MaxValue)
                .Select(pair => new Tone(pair.band.Low, pair.band.High, [.. pair.tone.Order()]))
                .OrderBy(tone => tone.Frequency),
        ];
    }
}

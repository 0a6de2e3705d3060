using Winnow.Analog.Netlists;

namespace Winnow.Analog;

/// <summary>The frequencies of a logarithmic sweep that ends exactly at the top of the band.</summary>
internal static class SweepGrid
{
    /// <summary>The most points a decade, whether <c>.ac</c> or the user asks for them.</summary>
    public const int MostPointsPerDecade = 10_000;

    /// <summary>The fewest points a decade, unless the user asks for fewer.</summary>
    private const int UsualPointsPerDecade = 100;

    private const double LowestHertz = 1e-9;
    private const double HighestHertz = 1e15;

    /// <summary>A point within this share of the top of the band gives way to the top itself.</summary>
    private const double TopMargin = 1e-9;

    public static double[] Of(Circuit circuit, CircuitOptions options)
    {
        (double from, double to) = options.Band ?? BandOfNetlist(circuit, options.Path);
        bool sweepable = from >= LowestHertz && to > from && to <= HighestHertz;
        if (!sweepable)
        {
            throw new InputException(
                options.Path,
                $"the band from {from} to {to} Hz cannot be swept",
                "give a lower frequency above 0, and a higher one"
            );
        }

        int perDecade = options.PointsPerDecade ?? PointsPerDecade(circuit.Analysis);
        var grid = new List<double>();
        double hertz = from;
        while (hertz < to * (1 - TopMargin))
        {
            grid.Add(hertz);
            double decades = (double)grid.Count / perDecade;
            hertz = from * Math.Pow(10, decades);
        }

        grid.Add(to);
        return [.. grid];
    }

    private static Band BandOfNetlist(Circuit circuit, string path)
    {
        if (circuit.Analysis is null)
        {
            throw new InputException(
                path,
                "the netlist has no .ac line",
                "add one, or give --band such as 10Hz..100kHz"
            );
        }

        return new Band(circuit.Analysis.From, circuit.Analysis.To);
    }

    private static int PointsPerDecade(AcAnalysis? analysis)
    {
        double asked = analysis switch
        {
            { Spacing: "dec" } => analysis.Points,
            { Spacing: "oct" } => analysis.Points * Math.Log2(10),
            _ => 0,
        };
        return (int)Math.Clamp(asked, UsualPointsPerDecade, MostPointsPerDecade);
    }
}

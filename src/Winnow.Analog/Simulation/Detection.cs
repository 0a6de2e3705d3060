using Winnow.Analog.Tones;

namespace Winnow.Analog.Simulation;

/// <summary>Turns responses into detection regions. A fault is detected where every sample of it fails and no fault-free sample does.</summary>
internal sealed class Detection(IEngine engine, Fault[] faults, int measures, double threshold)
{
    /// <summary>Whether a fault fails a measurement in every sample, and the fault-free circuit in none.</summary>
    public bool Sure(Response response, int fault, int measure, int point) =>
        response.LeastOff[fault + 1, measure, point] > threshold && Passes(response, measure, point);

    public bool Passes(Response response, int measure, int point) => response.MostOff[0, measure, point] <= threshold;

    /// <summary>The worst-case regions. Each edge is moved outward by bisection, and only to frequencies at which detection was seen.</summary>
    public Region[] Regions(Response sweep, IReadOnlyList<double[]> samples)
    {
        (Region Inner, Region Outer)[] found = [.. Runs(sweep, Sure)];
        for (int round = 0; round < engine.Refinements; round++)
        {
            static double Between(double a, double b) => a == b ? a : Math.Sqrt(a * b);
            double[] middles =
            [
                .. found
                    .SelectMany(run =>
                        new[] { Between(run.Inner.Low, run.Outer.Low), Between(run.Inner.High, run.Outer.High) }
                    )
                    .Distinct()
                    .Order(),
            ];
            Response probe = middles.Length > 0 ? engine.Simulate(middles, faults, samples) : sweep;
            (double Inner, double Outer) Halve(Region region, double inner, double outer) =>
                Between(inner, outer) is var middle
                && Sure(probe, region.Fault, region.Measure, Array.BinarySearch(middles, middle))
                    ? (middle, outer)
                    : (inner, middle);
            found = Array.ConvertAll(found, run =>
            {
                ((double Inner, double Outer) low, (double Inner, double Outer) high) = (
                    Halve(run.Inner, run.Inner.Low, run.Outer.Low),
                    Halve(run.Inner, run.Inner.High, run.Outer.High)
                );
                return (
                    run.Inner with
                    {
                        Low = low.Inner,
                        High = high.Inner,
                    },
                    run.Outer with
                    {
                        Low = low.Outer,
                        High = high.Outer,
                    }
                );
            });
        }

        return [.. found.Select(run => run.Inner).Where(region => region.Low < region.High)];
    }

    /// <summary>Where a fault may fail a measurement, out to the sweep points at which it was seen to pass.</summary>
    public Region[] Possible(Response sweep) =>
        [
            .. Runs(sweep, (response, fault, measure, point) => response.MostOff[fault + 1, measure, point] > threshold)
                .Select(run => run.Outer),
        ];

    /// <summary>Each run of sweep points that hold, and the same out to the points on either side.</summary>
    private IEnumerable<(Region Inner, Region Outer)> Runs(Response sweep, Func<Response, int, int, int, bool> holds)
    {
        double[] hertz = sweep.Frequencies;
        foreach (
            (int fault, int measure) in Enumerable
                .Range(0, faults.Length * measures)
                .Select(index => Math.DivRem(index, measures))
        )
        {
            for (int first = 0, end = 0; first < hertz.Length; first = ++end)
            {
                while (end < hertz.Length && holds(sweep, fault, measure, end))
                {
                    end++;
                }

                if (end > first)
                {
                    yield return (
                        new Region(fault, measure, hertz[first], hertz[end - 1]),
                        new Region(
                            fault,
                            measure,
                            hertz[Math.Max(0, first - 1)],
                            hertz[Math.Min(end, hertz.Length - 1)]
                        )
                    );
                }
            }
        }
    }
}

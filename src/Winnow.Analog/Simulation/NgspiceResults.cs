using System.Globalization;
using System.Numerics;
using Winnow.Analog.Netlists;

namespace Winnow.Analog.Simulation;

/// <summary>Reads what ngspice saves: rows of a frequency and each probed node's real and imaginary part.</summary>
internal sealed class NgspiceResults(Measure[] measures, string[] probedNodes)
{
    /// <summary>The share by which a row's frequency may differ from the one that was asked for.</summary>
    private const double FrequencyTolerance = 1e-7;

    private readonly Dictionary<string, int> _probes = probedNodes
        .Index()
        .ToDictionary(probe => probe.Item, probe => probe.Index);

    /// <summary>Adds one variant's rows to a response. False if they are not those that were asked for.</summary>
    public bool TryRead(string file, int variant, int samples, Response response)
    {
        if (!File.Exists(file))
        {
            return false;
        }

        int rows = 0;
        foreach (string line in File.ReadLines(file))
        {
            (int sample, int point) = Math.DivRem(rows, response.Frequencies.Length);
            double[] row = Array.ConvertAll(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), NumberOrNaN);
            if (!IsRowFor(response.Frequencies[point], row))
            {
                return false;
            }

            for (int measure = 0; measure < measures.Length; measure++)
            {
                response.Add(sample, variant, measure, point, Magnitude(measures[measure], row));
            }

            rows++;
        }

        return rows == samples * response.Frequencies.Length;
    }

    private static double NumberOrNaN(string word) =>
        double.TryParse(word, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

    private bool IsRowFor(double hertz, double[] row)
    {
        if (row.Length != 1 + (2 * probedNodes.Length) || !Array.TrueForAll(row, double.IsFinite))
        {
            return false;
        }

        return Math.Abs((row[0] / hertz) - 1) <= FrequencyTolerance;
    }

    private double Magnitude(Measure measure, double[] row)
    {
        Complex sum = Complex.Zero;
        foreach (WeightedNode term in measure.Terms)
        {
            int realAt = 1 + (2 * _probes[term.Node]);
            var volts = new Complex(row[realAt], row[realAt + 1]);
            sum += term.Weight * volts;
        }

        return sum.Magnitude;
    }
}

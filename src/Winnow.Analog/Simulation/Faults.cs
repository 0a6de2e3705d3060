using Winnow.Analog.Netlists;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Analog.Simulation;

/// <summary>Lists the faults of a circuit that a test should detect.</summary>
internal static class Faults
{
    /// <summary>An open is 10 MΩ in series, as in the paper of Bentobache et al.</summary>
    private const double OpenOhms = 10e6;

    /// <summary>A short is 1 Ω in parallel, as in the same paper.</summary>
    private const double ShortSiemens = 1;

    /// <summary>
    /// The open, the short and the deviations of each passive part: those that a pattern names or, with no pattern,
    /// those outside device models.
    /// </summary>
    public static Fault[] Select(Circuit circuit, string[] patterns, double[] deviations, string path)
    {
        List<Fault> all = All(circuit, deviations);
        foreach (string pattern in patterns)
        {
            if (!all.Exists(fault => Matches(pattern, fault, circuit)))
            {
                throw new InputException(
                    path,
                    $"no fault matches {Wording.Quote(pattern)}",
                    "name a passive part or a fault, such as R1, C*:open or X1.R2"
                );
            }
        }

        string[] wanted = patterns.Length > 0 ? patterns : ["*"];
        Fault[] selected = [.. all.Where(fault => wanted.Any(pattern => Matches(pattern, fault, circuit)))];
        if (selected.Length == 0)
        {
            throw new InputException(
                path,
                1,
                "the circuit has no passive part outside its device models",
                "name some with --faults, such as X1.R*"
            );
        }

        return selected;
    }

    private static List<Fault> All(Circuit circuit, double[] deviations)
    {
        // A value that is 100% or more too low would be no value at all.
        double[] shares = [.. deviations.SelectMany(share => new[] { share, -share }).Where(share => share > -1)];
        var faults = new List<Fault>();
        foreach ((int part, Element element) in circuit.Elements.Index())
        {
            if (!Kinds.IsPassive(element.Kind))
            {
                continue;
            }

            faults.Add(new Fault($"{element.Name}:open", part, SeriesOhms: OpenOhms));
            faults.Add(new Fault($"{element.Name}:short", part, ParallelSiemens: ShortSiemens));
            foreach (double share in shares)
            {
                faults.Add(new Fault($"{element.Name}:{share * 100:+0.###;-0.###}%", part, Factor: 1 + share));
            }
        }

        return faults;
    }

    /// <summary>A pattern without a colon names parts, and matches all their faults.</summary>
    private static bool Matches(string pattern, Fault fault, Circuit circuit)
    {
        string faultPattern = pattern.Contains(':') ? pattern : $"{pattern}:*";
        var wildcard = new Wildcard(faultPattern.ToLowerInvariant());
        return wildcard.Matches(fault.Name.ToLowerInvariant()) && circuit.Elements[fault.Part].IsInReachOf(pattern);
    }
}

using Winnow.Analog.Netlists;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Analog.Simulation;

/// <summary>A fault of one part: a resistance in series, a conductance in parallel, or a factor on its value.</summary>
internal sealed record Fault(string Name, int Part, double Series = 0, double Parallel = 0, double Factor = 1)
{
    /// <summary>The open, the short and the deviations of each passive part: of those outside device models, or of those that a pattern names.</summary>
    public static Fault[] Of(Circuit circuit, string[] patterns, double[] deviations, string path)
    {
        Fault[] all =
        [
            .. circuit
                .Elements.Index()
                .Where(part => "rlc".Contains(part.Item.Kind))
                .SelectMany(part =>
                    deviations
                        .SelectMany(share => new[] { share, -share })
                        .Where(share => share > -1)
                        .Select(share => new Fault(
                            $"{part.Item.Name}:{share * 100:+0.###;-0.###}%",
                            part.Index,
                            Factor: 1 + share
                        ))
                        .Prepend(new Fault($"{part.Item.Name}:short", part.Index, Parallel: 1))
                        .Prepend(new Fault($"{part.Item.Name}:open", part.Index, Series: 10e6))
                ),
        ];
        bool Names(string pattern, Fault fault) =>
            new Wildcard((pattern.Contains(':') ? pattern : $"{pattern}:*").ToLowerInvariant()).Matches(
                fault.Name.ToLowerInvariant()
            ) && (!circuit.Elements[fault.Part].InModel || pattern.Contains('.'));
        if (patterns.FirstOrDefault(pattern => !all.Any(fault => Names(pattern, fault))) is { } idle)
        {
            throw new InputException(
                path,
                $"no fault matches {Wording.Quote(idle)}",
                "name a passive part or a fault, such as R1, C*:open or X1.R2"
            );
        }

        return
            Array.FindAll(all, fault => patterns.DefaultIfEmpty("*").Any(pattern => Names(pattern, fault)))
                is [_, ..] chosen
            ? chosen
            : throw new InputException(
                path,
                1,
                "the circuit has no passive part outside its device models",
                "name some with --faults, such as X1.R*"
            );
    }
}

using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;

namespace Winnow.Analog;

/// <summary>A part that got no faults, so that the coverage says nothing of it.</summary>
internal sealed record UnfaultedPart(string Name, string Reason)
{
    /// <summary>A device model with no faults at all counts as one part.</summary>
    public static UnfaultedPart[] In(Circuit circuit, Fault[] faults, CircuitOptions options)
    {
        Element[] faulted = Array.ConvertAll(faults, fault => circuit.Elements[fault.Part]);
        HashSet<string> withFaults = [.. faulted.SelectMany(part => new[] { part.Name, part.Model }).OfType<string>()];
        IEnumerable<Element> others = circuit.Elements.Where(part =>
            part.Owner is null && !withFaults.Contains(part.Name)
        );
        IEnumerable<UnfaultedPart> switchedOff = circuit
            .SwitchedOff.Where(part => part.Model is null || withFaults.Contains(part.Model))
            .Select(part => new UnfaultedPart(part.Name, "switched off by m=0"));
        return [.. others.Select(Explain).Distinct(), .. switchedOff];

        UnfaultedPart Explain(Element part) =>
            part.Model is { } model && !withFaults.Contains(model)
                ? new UnfaultedPart(
                    model,
                    "has active parts, so it is taken for a device model; --faults 'NAME.*' reaches in"
                )
                : new UnfaultedPart(part.Name, Why(part, options));
    }

    private static string Why(Element part, CircuitOptions options)
    {
        if (Kinds.IsIndependentSource(part.Kind))
        {
            return "a source";
        }

        if (Kinds.Terminals(part.Kind) == "")
        {
            return "of a kind that has no fault model";
        }

        return options.Faults.Length > 0
            ? "not named by --faults"
            : "a semiconductor; --semiconductors gives it faults";
    }
}

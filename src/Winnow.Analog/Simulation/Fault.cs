using Winnow.Analog.Netlists;

namespace Winnow.Analog.Simulation;

/// <summary>A fault of one part: a resistance in series, a conductance in parallel, or a factor on its value.</summary>
/// <param name="Name">Such as <c>R1:open</c>.</param>
/// <param name="Part">The part's index among the circuit's elements.</param>
/// <param name="SeriesOhms">Above 0 for an open.</param>
/// <param name="ParallelSiemens">Above 0 for a short.</param>
/// <param name="Factor">Other than 1 for a deviation.</param>
internal sealed record Fault(
    string Name,
    int Part,
    double SeriesOhms = 0,
    double ParallelSiemens = 0,
    double Factor = 1
)
{
    public bool IsOpen => SeriesOhms > 0;

    public bool IsShort => ParallelSiemens > 0;

    public bool IsDeviation => Factor != 1;

    /// <summary>The circuit with this fault built in. Elements keep their places, and a new one comes last.</summary>
    public List<Element> InjectInto(List<Element> elements)
    {
        Element part = elements[Part];
        List<Element> faulty = [.. elements];
        faulty[Part] = part with { Value = part.Value * Factor };
        if (IsOpen)
        {
            string cut = $"{part.Name.ToLowerInvariant()}.cut";
            faulty[Part] = faulty[Part] with { Nodes = [part.Nodes[0], cut] };
            faulty.Add(new Element(Kinds.Resistor, $"{part.Name}.open", [cut, part.Nodes[1]], SeriesOhms, part.Place));
        }
        else if (IsShort)
        {
            faulty.Add(new Element(Kinds.Resistor, $"{part.Name}.short", part.Nodes, 1 / ParallelSiemens, part.Place));
        }

        return faulty;
    }
}

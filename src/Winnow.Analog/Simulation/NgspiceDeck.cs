using Winnow.Analog.Netlists;
using static System.FormattableString;

namespace Winnow.Analog.Simulation;

/// <summary>
/// The input for one run of ngspice. It is written afresh from the parsed netlist, and its commands use only names made
/// here, so nothing that the user's files say is ever run as a command.
/// </summary>
/// <param name="circuit">The circuit, for its definitions and foreign parts.</param>
/// <param name="elements">Its elements, with any fault built in.</param>
/// <param name="probedNodes">The nodes whose voltages are saved.</param>
/// <param name="resultsFile">Where they are saved, in a row for each sample and frequency.</param>
internal sealed class NgspiceDeck(Circuit circuit, List<Element> elements, string[] probedNodes, string resultsFile)
{
    /// <summary>Frequencies within this share of a logarithmic sweep's points are simulated as that sweep.</summary>
    private const double SweepTolerance = 1e-12;

    /// <summary>A sweep ends this share past its last point, so that rounding does not drop that point.</summary>
    private const double SweepOvershoot = 1e-11;

    private static readonly string[] DirectivesPassedOn =
    [
        ".model",
        ".param",
        ".params",
        ".func",
        ".global",
        ".option",
        ".options",
        ".temp",
        ".ic",
        ".nodeset",
    ];

    /// <summary>The name that each element has in the deck, by its name in the circuit.</summary>
    private readonly Dictionary<string, string> _names = DeckNames(elements);

    public List<string> Lines(double[] frequencies, IReadOnlyList<double[]> samples)
    {
        List<string> lines = ["circuit"];
        AddDefinitions(circuit.Top, lines);
        lines.AddRange(circuit.Foreign.Select(part => part.Text));
        lines.AddRange(elements.Select(ElementLine));
        lines.AddRange(probedNodes.Select(ProbeLine));
        lines.Add(".control");
        lines.AddRange(Commands(frequencies, samples));
        lines.Add(".endc");
        lines.Add(".end");
        return lines;
    }

    private static Dictionary<string, string> DeckNames(List<Element> elements)
    {
        var names = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach ((int part, Element element) in elements.Index())
        {
            // Top-level voltage sources keep their names, which behavioural parts may use.
            bool keepsName = element.Kind == Kinds.VoltageSource && !element.Name.Contains('.');
            names.Add(element.Name, keepsName ? element.Name : $"{element.Kind}winnow{part}");
        }

        return names;
    }

    /// <summary>Copies a block's models, parameters, options and subcircuits, and a subcircuit's parts.</summary>
    private static void AddDefinitions(Block block, List<string> lines)
    {
        foreach (Card card in block.Cards)
        {
            bool isPartOfSubcircuit = block.Head is not null && char.IsAsciiLetter(card.Text[0]);
            if (isPartOfSubcircuit || DirectivesPassedOn.Contains(card.Keyword))
            {
                lines.Add(card.Text);
            }
        }

        foreach (Block subcircuit in block.Subcircuits.Values)
        {
            lines.Add(subcircuit.Head!.Text);
            AddDefinitions(subcircuit, lines);
            lines.Add(".ends");
        }
    }

    /// <summary>A source of gain 1 that copies a node's voltage to a node with a name made here.</summary>
    private static string ProbeLine(string node, int probe) => $"e{ProbeNode(probe)} {ProbeNode(probe)} 0 {node} 0 1";

    private static string ProbeNode(int probe) => $"winnowp{probe}";

    /// <summary>One sweep and the last frequency where they have that form, or else each frequency alone.</summary>
    private static string[] Analyses(double[] frequencies)
    {
        if (PointsPerDecade(frequencies) is not double perDecade)
        {
            return Array.ConvertAll(frequencies, AnalysisAt);
        }

        double end = frequencies[^2] * (1 + SweepOvershoot);
        return [Invariant($"ac dec {perDecade} {frequencies[0]} {end}"), AnalysisAt(frequencies[^1])];
    }

    private static string AnalysisAt(double hertz) => Invariant($"ac lin 1 {hertz} {hertz}");

    /// <summary>The density of the logarithmic sweep that all but the last frequency form; null if none.</summary>
    private static double? PointsPerDecade(double[] frequencies)
    {
        if (frequencies.Length <= 2)
        {
            return null;
        }

        double perDecade = Math.Round(1 / Math.Log10(frequencies[1] / frequencies[0]));
        bool IsOnSweep(int point)
        {
            double ratio = frequencies[point] / frequencies[0] / Math.Pow(10, point / perDecade);
            return Math.Abs(ratio - 1) < SweepTolerance;
        }

        bool isSweep = perDecade >= 1 && Enumerable.Range(0, frequencies.Length - 1).All(IsOnSweep);
        return isSweep ? perDecade : null;
    }

    private string ElementLine(Element element)
    {
        IEnumerable<string> references = element.References.Select(name => _names.GetValueOrDefault(name, name));
        string value = Kinds.IsIndependentSource(element.Kind) ? element.Tail : Invariant($"{element.Value}");
        string[] words = [_names[element.Name], .. element.Nodes, .. references, value];
        return string.Join(' ', words);
    }

    private List<string> Commands(double[] frequencies, IReadOnlyList<double[]> samples)
    {
        string[] analyses = Analyses(frequencies);
        IEnumerable<string> voltages = probedNodes.Select((_, probe) => $"v({ProbeNode(probe)})");
        string save = $"wrdata {resultsFile} {string.Join(' ', voltages)}";
        bool Varies(int part) => samples.Any(factors => factors[part] != 1);
        int[] variedParts = [.. Enumerable.Range(0, circuit.Elements.Count).Where(Varies)];

        List<string> commands = ["set appendwrite", "set wr_singlescale", "set numdgt=15"];
        foreach (double[] factors in samples)
        {
            foreach (int part in variedParts)
            {
                Element element = elements[part];
                commands.Add(Invariant($"alter {_names[element.Name]} = {element.Value * factors[part]}"));
            }

            foreach (string analysis in analyses)
            {
                commands.Add(analysis);
                commands.Add(save);
                commands.Add("destroy all");
            }
        }

        commands.Add("quit");
        return commands;
    }
}

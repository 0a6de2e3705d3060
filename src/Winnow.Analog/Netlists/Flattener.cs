using System.Globalization;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>Makes a netlist a flat list of parts, by replacing each instance with its subcircuit's parts.</summary>
internal sealed class Flattener
{
    private const int MostParts = 100_000;

    /// <summary>Subcircuits that are nested deeper than this are taken to be recursive.</summary>
    private const int MostNesting = 100;

    private readonly HashSet<string> _names = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Element> _elements = [];
    private readonly List<ForeignPart> _foreign = [];
    private readonly bool _keepModels;

    private Flattener(bool keepModels) => _keepModels = keepModels;

    /// <param name="top">The netlist.</param>
    /// <param name="keepModels">Whether device models stay whole, as foreign parts, for another engine.</param>
    public static Circuit Flatten(Block top, bool keepModels)
    {
        var flattener = new Flattener(keepModels);
        var parameters = new Parameters(outer: null, top, known: []);
        flattener.Expand(new Instance(top, parameters, GlobalNodes(top)));
        AcAnalysis? analysis = ReadAnalysis(top, parameters);
        flattener.RequireKnownReferences();
        return new Circuit(top, flattener._elements, flattener._foreign, analysis);
    }

    private static HashSet<string> GlobalNodes(Block top)
    {
        IEnumerable<string> declared = top
            .Cards.Where(card => card.Keyword == ".global")
            .SelectMany(card => card.Words[1..])
            .Select(node => node.ToLowerInvariant());
        return [Circuit.Ground, .. declared];
    }

    private static AcAnalysis? ReadAnalysis(Block top, Parameters parameters)
    {
        Card? last = top.Cards.FindLast(card => card.Keyword == ".ac");
        if (last?.Words is not [_, string spacing, string points, string from, string to])
        {
            return null;
        }

        return new AcAnalysis(
            spacing.ToLowerInvariant(),
            parameters.Evaluate(points, last),
            parameters.Evaluate(from, last),
            parameters.Evaluate(to, last)
        );
    }

    private static Block FindSubcircuit(Card card, string name, Instance outer)
    {
        Block? subcircuit = outer.Block.Find(card.SubcircuitName);
        if (subcircuit is null)
        {
            throw card.Place.Error(
                $"{name} is of the unknown subcircuit {Wording.Quote(card.SubcircuitName)}",
                "define it with .subckt, or .include its file"
            );
        }

        return subcircuit;
    }

    /// <summary>The node that each of a subcircuit's ports is connected to.</summary>
    private static Dictionary<string, string> ConnectPorts(Card card, string name, Block subcircuit, string[] nodes)
    {
        // The ports follow ".subckt" and the subcircuit's name.
        string[] ports = [.. subcircuit.Head!.Positional.Skip(2).Select(Circuit.NodeName)];
        int distinctPorts = ports.Distinct().Count();
        if (ports.Length != nodes.Length || distinctPorts < ports.Length)
        {
            throw card.Place.Error(
                $"{name} has {nodes.Length} nodes, and {Wording.Quote(card.SubcircuitName)} has {distinctPorts} ports",
                "give a node for each port"
            );
        }

        return ports.Zip(nodes).ToDictionary();
    }

    /// <summary>The values that an instance gives its parameters. Of two for one name, the first counts.</summary>
    private static Dictionary<string, double> Arguments(Card card, Instance outer) =>
        card
            .Settings.DistinctBy(setting => setting.Name)
            .ToDictionary(setting => setting.Name, setting => outer.Parameters.Evaluate(setting.Value, card));

    private void Expand(Instance instance)
    {
        foreach (Card card in instance.Block.Cards.Where(card => !card.IsDirective))
        {
            string name = instance.PartName(card.Words[0]);
            RegisterName(name, card);
            if (card.Kind == Kinds.Instance)
            {
                AddInstance(card, name, instance);
            }
            else if (ElementReader.IsForeign(card))
            {
                AddForeign(card, name, instance);
            }
            else
            {
                _elements.AddRange(ElementReader.Read(card, name, instance));
            }
        }
    }

    private void RegisterName(string name, Card card)
    {
        if (!_names.Add(name))
        {
            throw card.Place.Error($"a second part is named {Wording.Quote(name)}", "give each its own name");
        }

        if (_names.Count > MostParts)
        {
            throw card.Place.Error($"the circuit has over {MostParts:N0} parts", "simulate a part of it");
        }
    }

    private void AddForeign(Card card, string name, Instance instance)
    {
        // The part is passed on as written, which is right only where its nodes and parameters keep their names.
        if (_keepModels && !instance.IsTopLevel)
        {
            throw card.Place.Error(
                $"{name} has settings that cannot be used inside this subcircuit",
                "move it to the top level"
            );
        }

        _foreign.Add(new ForeignPart(card, string.Join(' ', card.Words)));
    }

    private void AddInstance(Card card, string name, Instance outer)
    {
        // The nodes stand between the instance's name and the subcircuit's.
        string[] nodes = [.. card.Positional.Skip(1).SkipLast(1).Select(outer.Node)];
        Block subcircuit = FindSubcircuit(card, name, outer);
        Dictionary<string, string> ports = ConnectPorts(card, name, subcircuit, nodes);
        if (outer.Nesting.Contains(subcircuit) || outer.Nesting.Length > MostNesting)
        {
            throw card.Place.Error(
                $"the subcircuit {Wording.Quote(card.SubcircuitName)} contains itself",
                "remove the recursion"
            );
        }

        Dictionary<string, double> arguments = Arguments(card, outer);
        if (_keepModels && subcircuit.IsModel)
        {
            AddWholeModel(card, name, nodes, arguments);
            return;
        }

        var parameters = new Parameters(outer.Parameters, subcircuit, arguments);
        var inner = new Instance(subcircuit, parameters, outer.GlobalNodes)
        {
            Prefix = $"{name}.",
            Ports = ports,
            InModel = outer.InModel || subcircuit.IsModel,
            Nesting = [.. outer.Nesting, subcircuit],
        };
        Expand(inner);
    }

    private void AddWholeModel(Card card, string name, string[] nodes, Dictionary<string, double> arguments)
    {
        IEnumerable<string> settings = arguments.Select(argument =>
            string.Create(CultureInfo.InvariantCulture, $"{argument.Key}={argument.Value}")
        );
        string[] words = [name, .. nodes, card.SubcircuitName, .. settings];
        _foreign.Add(new ForeignPart(card, string.Join(' ', words)));
    }

    private void RequireKnownReferences()
    {
        foreach (Element element in _elements)
        {
            string? unknown = Array.Find(element.References, name => !_names.Contains(name));
            if (unknown is not null)
            {
                throw element.Place.Error(
                    $"{element.Name} refers to the unknown part {Wording.Quote(unknown)}",
                    "correct the name"
                );
            }
        }
    }
}

using Winnow.Analog.Parts;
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
    private readonly List<SwitchedOffPart> _switchedOff = [];
    private readonly Func<string, bool> _isReached;
    private readonly Action<string> _warn;
    private int _nesting;

    private Flattener(Func<string, bool> isReached, Action<string> warn) => (_isReached, _warn) = (isReached, warn);

    private bool IsBeyondLimits => _nesting > MostNesting || _names.Count > MostParts;

    /// <param name="deck">The netlist.</param>
    /// <param name="isReached">Whether the user names anything inside the instance of a name.</param>
    /// <param name="warn">Hears of what is passed over.</param>
    public static Circuit Flatten(Deck deck, Func<string, bool> isReached, Action<string> warn)
    {
        var flattener = new Flattener(isReached, warn);
        var parameters = new Parameters(outer: null);
        try
        {
            List<Card> cards = Conditions.Choose(deck.Top.Cards, parameters);
            var top = new Instance(deck.Top, parameters, GlobalNodes(cards))
            {
                Options = SimulatorOptions.Read(cards, parameters, warn),
            };
            flattener.Expand(cards, top);
            flattener.RequireKnownReferences();
            return new Circuit(deck, top, cards.FindAll(card => card.IsDirective), flattener._elements)
            {
                SwitchedOff = flattener._switchedOff,
            };
        }
        catch (ForeignException error)
        {
            throw error.Refusal();
        }
        catch (FirmRefusal refusal)
        {
            throw refusal.Error;
        }
    }

    private static HashSet<string> GlobalNodes(List<Card> cards)
    {
        IEnumerable<string> declared = cards
            .Where(card => card.Keyword == ".global")
            .SelectMany(card => card.Words[1..]);
        return [Circuit.Ground, .. declared.Select(Circuit.NodeName)];
    }

    /// <summary>The node that each of a subcircuit's ports is connected to.</summary>
    private static OrderedDictionary<string, string> ConnectPorts(Card card, Block subcircuit, Instance outer)
    {
        // The nodes stand between the instance's name and the subcircuit's. The ports follow ".subckt" and its name.
        string[] nodes = [.. card.Positional.Skip(1).SkipLast(1).Select(outer.Node)];
        string[] ports = [.. subcircuit.Head!.Positional.Skip(2).Select(Circuit.NodeName)];
        if (ports.Length != nodes.Length)
        {
            throw card.Place.Error(
                $"{card.Words[0]} has {nodes.Length} nodes, and {Wording.Quote(card.SubcircuitName)} has "
                    + $"{ports.Length} ports",
                "give a node for each port"
            );
        }

        // Unused pins may share a name, and as in ngspice the first counts.
        return new OrderedDictionary<string, string>(
            ports.Zip(nodes, KeyValuePair.Create).DistinctBy(port => port.Key)
        );
    }

    /// <summary>Unless the subcircuit has a parameter of that name, <c>m</c> counts copies.</summary>
    private static double CopiesOf(Card card, Block subcircuit, Instance outer)
    {
        IEnumerable<Setting> declared = subcircuit.Head!.Settings.Concat(
            subcircuit.Cards.SelectMany(Declarations.Values)
        );
        bool isParameter =
            card.Setting(PartReader.Multiplier) is null
            || declared.Any(setting => setting.Name == PartReader.Multiplier);
        return isParameter ? outer.Copies : PartReader.Copies(card, outer);
    }

    private static void RequireNoSettingsOfCircuit(Card card)
    {
        if (card.Keyword == ".temp" || (Directives.IsOptions(card) && !SimulatorOptions.HasNoBearing(card)))
        {
            throw card.Place.Error($"{card.Keyword} inside a subcircuit changes the whole circuit", "move it outside");
        }
    }

    private void Expand(List<Card> cards, Instance instance)
    {
        foreach (Card card in cards)
        {
            Directives.RequireKnown(card);
            if (card.IsDirective)
            {
                if (!instance.IsTopLevel)
                {
                    RequireNoSettingsOfCircuit(card);
                }

                continue;
            }

            RegisterName(instance.PartName(card.Words[0]), card);
            if (card.Kind == Kinds.Instance)
            {
                AddInstance(card, instance);
            }
            else
            {
                AddPart(card, instance);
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

    private void AddPart(Card card, Instance instance)
    {
        List<Element> elements = PartReader.Read(card, instance);
        if (elements is [])
        {
            _switchedOff.Add(new SwitchedOffPart(instance.PartName(card.Words[0]), instance.Model));
        }

        _elements.AddRange(elements);
    }

    private void AddInstance(Card card, Instance outer)
    {
        string name = outer.PartName(card.Words[0]);
        Block subcircuit = outer.Block.Find(card.SubcircuitName)
            ?? throw card.Place.Error(
                $"{name} is of the unknown subcircuit {Wording.Quote(card.SubcircuitName)}",
                "define it with .subckt, or .include its file"
            );
        var inner = new Instance(subcircuit, new Parameters(outer.Parameters), outer.GlobalNodes)
        {
            Prefix = $"{name}.",
            Ports = ConnectPorts(card, subcircuit, outer),
            Model = outer.Model ?? (subcircuit.IsModel ? name : null),
            Copies = CopiesOf(card, subcircuit, outer),
            Options = outer.Options,
        };
        if (inner.Copies == 0)
        {
            _switchedOff.Add(new SwitchedOffPart(name, outer.Model));
            return;
        }

        if (inner.Model != name || _isReached(name))
        {
            ExpandInstance(card, inner);
            return;
        }

        (int start, int nesting) = (_elements.Count, _nesting);
        try
        {
            ExpandInstance(card, inner);
        }
        catch (Exception error) when (error is InputException or ForeignException && !IsBeyondLimits)
        {
            // Vendors' models are written in many dialects, and ngspice may know this one.
            Exception refusal = (error as ForeignException)?.Refusal() ?? error;
            _warn(card.Place.Note($"{name} is left to ngspice's own reading, since {refusal.Message}"));
            _nesting = nesting;
            _elements.RemoveRange(start, _elements.Count - start);
            _elements.Add(PartReader.Foreign(card, outer, "is a model that winnow cannot read") with { Model = name });
        }
    }

    private void ExpandInstance(Card card, Instance instance)
    {
        _nesting++;
        if (_nesting > MostNesting)
        {
            throw card.Place.Error(
                $"the subcircuit {Wording.Quote(card.SubcircuitName)} contains itself",
                "remove the recursion"
            );
        }

        instance.Parameters.Declare(instance.Block.Head!);
        foreach (Setting argument in card.Settings)
        {
            instance.Parameters.Give(argument, card);
        }

        Expand(Conditions.Choose(instance.Block.Cards, instance.Parameters), instance);
        _nesting--;
    }

    private void RequireKnownReferences()
    {
        HashSet<string> parts = new(
            _elements.Where(part => part.Owner is null).Select(part => part.Name),
            StringComparer.OrdinalIgnoreCase
        );
        foreach (Element element in _elements)
        {
            if (Array.Find(element.References, name => !parts.Contains(name)) is { } unknown)
            {
                throw element.Place.Error(
                    $"{element.Owner ?? element.Name} refers to the unknown part {Wording.Quote(unknown)}",
                    "name a voltage source or an inductor"
                );
            }
        }
    }
}

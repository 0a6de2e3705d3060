using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Text;

namespace Winnow.Analog;

/// <summary>Reads a netlist, and gives it to the built-in engine where that can simulate it, or to ngspice.</summary>
internal static class CircuitLoader
{
    /// <summary>How many levels of subcircuits are searched for a part that needs ngspice.</summary>
    private const int MostLevelsSearched = 4;

    public static LoadedCircuit Load(CircuitOptions options, Action<string> warn)
    {
        Block deck = Deck.Read(options.Path, warn);
        if (!GoesStraightToNgspice(deck, options))
        {
            Circuit expanded = Flattener.Flatten(deck, keepModels: false);
            if (expanded.Foreign.Count == 0)
            {
                RequireAcSource(expanded, options);
                var builtIn = new LinearEngine(expanded.Elements, ReadMeasures(expanded, options));
                return new LoadedCircuit(expanded, builtIn);
            }

            RequireNgspiceFor(expanded.Foreign[0].Card, options);
        }

        Circuit circuit = Flattener.Flatten(deck, keepModels: true);
        RequireAcSource(circuit, options);
        var ngspice = new NgspiceEngine(circuit, ReadMeasures(circuit, options), options.Path);
        return new LoadedCircuit(circuit, ngspice);
    }

    private static bool GoesStraightToNgspice(Block deck, CircuitOptions options)
    {
        if (options.Engine is not null)
        {
            return options.Engine == NgspiceEngine.EngineName;
        }

        // Vendor models may use expressions that only ngspice knows, so they are looked into only if they are linear.
        return NgspiceEngine.Installed && NeedsNgspice(deck, level: 0);
    }

    private static bool NeedsNgspice(Block block, int level)
    {
        foreach (Card card in block.Cards)
        {
            if (Kinds.NeedsNgspice(card.Kind))
            {
                return true;
            }

            if (card.Kind != Kinds.Instance || level >= MostLevelsSearched)
            {
                continue;
            }

            Block? subcircuit = block.Find(card.SubcircuitName);
            if (subcircuit is not null && NeedsNgspice(subcircuit, level + 1))
            {
                return true;
            }
        }

        return false;
    }

    private static void RequireNgspiceFor(Card foreign, CircuitOptions options)
    {
        bool installed = NgspiceEngine.Installed;
        if (options.Engine == LinearEngine.EngineName || !installed)
        {
            throw foreign.Place.Error(
                $"the built-in engine cannot simulate {Wording.Quote(foreign.Words[0])}",
                installed ? "use --engine ngspice" : "install ngspice, which winnow then uses"
            );
        }
    }

    private static void RequireAcSource(Circuit circuit, CircuitOptions options)
    {
        if (circuit.Elements.TrueForAll(element => element.Drive == 0))
        {
            throw new InputException(
                options.Path,
                1,
                "no source has an AC amplitude",
                "add AC 1 to the input source; note that the first line is the title"
            );
        }
    }

    private static Measure[] ReadMeasures(Circuit circuit, CircuitOptions options) =>
        Array.ConvertAll(options.Measures, text => new MeasureReader(text, circuit, options.Path).Read());
}

/// <summary>A circuit, and the engine that is set up to simulate it.</summary>
internal sealed record LoadedCircuit(Circuit Circuit, IEngine Engine);

using Winnow.Analog.Netlists;
using Winnow.Text;

namespace Winnow.Analog.Parts;

/// <summary>Reads the card of a part: into linear elements if it is wholly understood, or else for ngspice.</summary>
internal static class PartReader
{
    /// <summary>The setting for a number of copies in parallel.</summary>
    public const string Multiplier = "m";

    /// <summary>A part's name and its first two nodes.</summary>
    public const int WordsThroughNodes = 3;

    /// <summary>Empty only for a part that is switched off.</summary>
    public static List<Element> Read(Card card, Instance instance)
    {
        // KiCad writes a symbol that has no simulation model as "U1 __U1".
        if (card.Words is [string symbol, string placeholder] && placeholder == $"__{symbol}")
        {
            throw card.Place.Error(
                $"{symbol} has no simulation model",
                "in KiCad give it one, or exclude it from simulation"
            );
        }

        try
        {
            // No copies of a part is how a netlist switches it off.
            if (Kinds.IsPassive(card.Kind) && Copies(Ratings.Without(card), instance) == 0)
            {
                return [];
            }

            return ReadLinear(card, instance);
        }
        catch (ForeignException error)
        {
            return [Foreign(card, instance, error.Message)];
        }
    }

    public static Element Foreign(Card card, Instance instance, string reason)
    {
        int terminals = Kinds.Terminals(card.Kind).Length;
        RequireWords(card, card.Positional, 1 + terminals);
        return Part(card, instance, card.Positional[1..(1 + terminals)], value: 0) with
        {
            Foreign = new ForeignPart(card, instance, reason),
        };
    }

    /// <summary>The element that bears a card's own name.</summary>
    public static Element Part(Card card, Instance instance, string[] nodes, double value) =>
        new(card.Kind, instance.PartName(card.Words[0]), Array.ConvertAll(nodes, instance.Node), value, card.Place)
        {
            Prefix = instance.Prefix,
            Model = instance.Model,
        };

    /// <summary>
    /// How many of a part are in parallel, by its own <c>m=</c> and those of the instances around it.
    /// </summary>
    public static double Copies(Card card, Instance instance)
    {
        double own = card.Setting(Multiplier) is { } text ? instance.Parameters.Evaluate(text, card) : 1;
        return own >= 0 ? own * instance.Copies : throw card.Place.Error("m cannot be below 0", "correct the value");
    }

    public static void RequireWords(Card card, string[] words, int least)
    {
        if (words.Length < least)
        {
            throw card.Place.Error($"{card.Words[0]} has the wrong number of nodes or values", "check the line");
        }
    }

    /// <exception cref="ForeignException">The card has another setting.</exception>
    public static void RequireOnly(Card card, params IEnumerable<string> understood)
    {
        if (Array.Find(card.Settings, setting => !understood.Contains(setting.Name)) is { } other)
        {
            throw new ForeignException(card, $"has the setting {Wording.Quote(other.Name)}");
        }
    }

    private static List<Element> ReadLinear(Card card, Instance instance)
    {
        if (LaplaceReader.IsLaplace(card))
        {
            return LaplaceReader.Read(card, instance);
        }

        return card.Kind switch
        {
            Kinds.Coupling => ReadCoupling(card, instance),
            _ when Kinds.IsPassive(card.Kind) => PassiveReader.Read(card, instance),
            _ when Kinds.IsIndependentSource(card.Kind) => SourceReader.Read(card, instance),
            _ when Kinds.IsControlledSource(card.Kind) => [ControlledSourceReader.Read(card, instance)],
            _ => throw WhyNotLinear(card, instance),
        };
    }

    private static Exception WhyNotLinear(Card card, Instance instance)
    {
        if (!Kinds.NeedsNgspice(card.Kind))
        {
            return card.Place.Error(
                $"unknown part {Wording.Quote(card.Words[0])}",
                "a part's first letter gives its kind, such as R or C"
            );
        }

        if (!Kinds.IsSemiconductor(card.Kind))
        {
            return new ForeignException(card, "is of a kind that only ngspice knows");
        }

        string[] afterTerminals = [.. card.Positional.Skip(1 + Kinds.Terminals(card.Kind).Length)];
        return afterTerminals.Any(instance.Parameters.HasModel)
            ? new ForeignException(card, "is a semiconductor")
            : card.Place.Error(
                $"{card.Words[0]} has no model {Wording.Quote(afterTerminals.LastOrDefault(""))}",
                "define it with .model, or name the folder of its library with --library"
            );
    }

    /// <summary>One card may couple more than two inductors, each with each.</summary>
    private static List<Element> ReadCoupling(Card card, Instance instance)
    {
        const int LeastWords = 4;
        RequireOnly(card);
        string[] words = card.Positional;
        RequireWords(card, words, LeastWords);
        if (instance.Parameters.HasModel(words[^1]))
        {
            throw card.Place.Error($"{words[0]} has a model of a magnetic core", "give it a plain coupling");
        }

        Element part = Part(card, instance, [], instance.Parameters.Evaluate(words[^1], card));
        string[] inductors = Array.ConvertAll(words[1..^1], instance.PartName);
        List<Element> pairs = [];
        foreach ((int place, string first) in inductors.Index())
        {
            foreach (string second in inductors[(place + 1)..])
            {
                Element pair = pairs.Count == 0 ? part : part.Piece(part.Kind, $"{pairs.Count}", [], part.Value);
                pairs.Add(pair with { References = [first, second] });
            }
        }

        return pairs;
    }
}

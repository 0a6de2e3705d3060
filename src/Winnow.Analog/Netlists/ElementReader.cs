using System.Globalization;
using System.Numerics;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>
/// Reads the card of a linear part. Its words are the name, the nodes, the parts that it refers to, and the value.
/// </summary>
internal static class ElementReader
{
    /// <summary>A wire is often drawn as a resistor of nothing; ngspice makes it a milliohm.</summary>
    private const double WireOhms = 1e-3;

    /// <summary>A passive part's name, two nodes and value.</summary>
    private const int PassiveWords = 4;

    /// <summary>A part's name and its first two nodes.</summary>
    private const int WordsThroughNodes = 3;

    /// <summary>LTspice writes a part's series resistance and parallel parasitics as its settings.</summary>
    private static readonly string[] ParasiticSettings = ["rser", "rpar", "cpar"];

    /// <summary>Settings that give a passive part's value.</summary>
    private static readonly string[] ValueSettings = ["r", "l", "c"];

    /// <summary>The initial condition, ratings and catalogue data, none of which changes an AC response.</summary>
    private static readonly string[] IgnoredSettings = ["ic", "tol", "pwr", "v", "ipk", "irms", "mfg", "pn", "type"];

    /// <summary>Words that give a controlled source a formula or a table in place of a gain.</summary>
    private static readonly string[] BehaviouralWords = ["poly", "value", "table", "laplace", "vol", "cur"];

    /// <summary>Whether the card is of a kind, or has settings, that the built-in engine cannot simulate.</summary>
    public static bool IsForeign(Card card)
    {
        if (Kinds.IsControlledSource(card.Kind))
        {
            return card.Words.Skip(WordsThroughNodes).Any(IsBehavioural);
        }

        if (Kinds.IsPassive(card.Kind))
        {
            return !card.Settings.All(IsUnderstood) || WordsWithValue(card).Length > PassiveWords;
        }

        return Kinds.NeedsNgspice(card.Kind);
    }

    /// <summary>The part's parasitics, if it has any, and then the part.</summary>
    public static List<Element> Read(Card card, string name, Instance instance)
    {
        Element part = ReadPart(card, name, instance);
        List<Element> elements = [];
        if (part.Nodes.Length == 2)
        {
            part = AddParasitics(part, card, instance.Parameters, elements);
        }

        if (part is { Kind: Kinds.Resistor, Value: 0 })
        {
            part = part with { Value = WireOhms };
        }

        elements.Add(part);
        return elements;
    }

    private static bool IsBehavioural(string word)
    {
        string keyword = word.ToLowerInvariant().Split('(', '=', '{')[0];
        return BehaviouralWords.Contains(keyword);
    }

    private static bool IsUnderstood(Setting setting) =>
        ValueSettings.Contains(setting.Name)
        || ParasiticSettings.Contains(setting.Name)
        || IgnoredSettings.Contains(setting.Name);

    /// <summary>The positional words, and a value that is given as a setting, as in <c>R1 a b r=1k</c>.</summary>
    private static string[] WordsWithValue(Card card)
    {
        string[] words = card.Positional;
        if (!Kinds.IsPassive(card.Kind) || words.Length != WordsThroughNodes)
        {
            return words;
        }

        IEnumerable<Setting> values = card.Settings.Where(setting => setting.Name == $"{card.Kind}");
        return [.. words, .. values.Select(setting => setting.Value)];
    }

    private static int NodeCount(char kind)
    {
        if (kind == Kinds.Coupling)
        {
            return 0;
        }

        return Kinds.IsVoltageControlled(kind) ? 4 : 2;
    }

    private static int ReferenceCount(char kind)
    {
        if (kind == Kinds.Coupling)
        {
            return 2;
        }

        return Kinds.IsCurrentControlled(kind) ? 1 : 0;
    }

    private static Element ReadPart(Card card, string name, Instance instance)
    {
        char kind = card.Kind;
        if (!Kinds.IsBuiltIn(kind))
        {
            throw card.Place.Error(
                $"unknown part {Wording.Quote(card.Words[0])}",
                "a part's first letter gives its kind, such as R or C"
            );
        }

        string[] words = WordsWithValue(card);
        bool isSource = Kinds.IsIndependentSource(kind);
        int referencesAt = 1 + NodeCount(kind);
        int valueAt = referencesAt + ReferenceCount(kind);
        int wordsNeeded = isSource ? valueAt : valueAt + 1;
        if (words.Length < wordsNeeded || (kind == Kinds.Coupling && words.Length > wordsNeeded))
        {
            throw card.Place.Error($"{name} has the wrong number of nodes or values", "check the line");
        }

        string[] nodes = Array.ConvertAll(words[1..referencesAt], instance.Node);
        double value = isSource ? 0 : instance.Parameters.Evaluate(words[valueAt], card);
        var part = new Element(kind, name, nodes, value, card.Place)
        {
            References = Array.ConvertAll(words[referencesAt..valueAt], instance.PartName),
            InModel = instance.InModel,
        };
        return isSource ? WithSignal(part, card, instance.Parameters) : part;
    }

    private static Element WithSignal(Element source, Card card, Parameters parameters)
    {
        List<string> words = SignalWords(card);
        Complex drive = ReadDrive(words, card, parameters);
        string tail = string.Join(' ', words.Select(word => EvaluateBraces(word, card, parameters)));
        return source with { Drive = drive, Tail = tail };
    }

    /// <summary>What follows a source's nodes, with <c>ac=1</c> and <c>dc=1</c> as two words and no settings.</summary>
    private static List<string> SignalWords(Card card)
    {
        var words = new List<string>();
        foreach (string word in card.Words[WordsThroughNodes..])
        {
            string[] sides = word.Split('=', 2);
            if (sides.Length == 1 || sides[0].ToLowerInvariant() is "ac" or "dc")
            {
                words.AddRange(sides);
            }
        }

        return words;
    }

    /// <summary>Reads <c>AC [amplitude [degrees]]</c>, where the amplitude is 1 and the phase 0 by default.</summary>
    private static Complex ReadDrive(List<string> words, Card card, Parameters parameters)
    {
        int keywordAt = words.FindIndex(word => word.Equals("ac", StringComparison.OrdinalIgnoreCase));
        if (keywordAt < 0)
        {
            return Complex.Zero;
        }

        string[] numbers = [.. words.Skip(keywordAt + 1).TakeWhile(IsValue).Take(2)];
        double amplitude = numbers.Length > 0 ? parameters.Evaluate(numbers[0], card) : 1;
        double degrees = numbers.Length > 1 ? parameters.Evaluate(numbers[1], card) : 0;
        return Complex.FromPolarCoordinates(amplitude, degrees * Math.PI / 180);
    }

    private static bool IsValue(string word) => !char.IsLetter(word[0]) && word[0] != ')';

    private static string EvaluateBraces(string word, Card card, Parameters parameters)
    {
        bool inBraces = word[0] == '{' && word[^1] == '}';
        return inBraces ? parameters.Evaluate(word, card).ToString(CultureInfo.InvariantCulture) : word;
    }

    /// <summary>Adds a part's parasitics to a list, and gives the part as it is connected among them.</summary>
    private static Element AddParasitics(Element part, Card card, Parameters parameters, List<Element> elements)
    {
        string[] terminals = part.Nodes;
        foreach (Setting setting in card.Settings.Where(setting => ParasiticSettings.Contains(setting.Name)))
        {
            double value = parameters.Evaluate(setting.Value, card);
            if (value == 0)
            {
                continue;
            }

            string[] nodes = terminals;
            if (setting.Name == "rser")
            {
                string innerNode = $"{part.Name.ToLowerInvariant()}.rser";
                part = part with { Nodes = [terminals[0], innerNode] };
                nodes = [innerNode, terminals[1]];
            }

            char kind = setting.Name[0];
            elements.Add(new Element(kind, $"{part.Name}.{setting.Name}", nodes, value, part.Place) { InModel = true });
        }

        return part;
    }
}

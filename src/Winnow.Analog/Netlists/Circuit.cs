using System.Globalization;
using System.Numerics;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>A linear part of the flattened circuit.</summary>
/// <param name="Kind">Its SPICE letter, in lower case.</param>
/// <param name="Name">Its name, behind those of the instances it is in, as in <c>X1.R2</c>.</param>
/// <param name="Nodes">Its nodes, in lower case; ground is 0.</param>
/// <param name="Value">Ohms, farads, henries, a gain or a coupling.</param>
/// <param name="Place">Where it was written.</param>
internal sealed record Element(char Kind, string Name, string[] Nodes, double Value, Place Place)
{
    /// <summary>The source whose current controls it, or the inductors that it couples.</summary>
    public string[] References { get; init; } = [];

    /// <summary>A source's AC amplitude and phase.</summary>
    public Complex Drive { get; init; }

    /// <summary>Whether it belongs to a device's model, or is a parasitic of another part.</summary>
    public bool InModel { get; init; }

    /// <summary>For a source: all that follows its nodes, for an engine that needs the bias too.</summary>
    public string Tail { get; init; } = "";
}

/// <summary>A netlist with its subcircuits expanded and its parameters evaluated.</summary>
internal sealed class Circuit
{
    private const int MostElements = 100_000;

    private readonly HashSet<string> _globals = ["0"];
    private readonly HashSet<string> _names = new(StringComparer.OrdinalIgnoreCase);
    private readonly bool _keepModels;

    /// <param name="top">The netlist.</param>
    /// <param name="keepModels">Whether device models stay whole, in <see cref="Foreign"/>, for another engine.</param>
    public Circuit(Block top, bool keepModels)
    {
        (Top, _keepModels) = (top, keepModels);
        _globals.UnionWith(
            top.Cards.Where(card => card.Keyword == ".global")
                .SelectMany(card => card.Words[1..])
                .Select(node => node.ToLowerInvariant())
        );
        var scope = new Scope(null, top, []);
        Expand(top, scope, "", [], inModel: false, []);
        Band = top.Cards.FindLast(card => card.Keyword == ".ac") is { Words.Length: 5 } ac
            ? (
                ac.Words[1].ToLowerInvariant(),
                scope.Evaluate(ac.Words[2], ac),
                scope.Evaluate(ac.Words[3], ac),
                scope.Evaluate(ac.Words[4], ac)
            )
            : null;
        if (Elements.Find(element => !Array.TrueForAll(element.References, _names.Contains)) is { } dangling)
        {
            throw dangling.Place.Error(
                $"{dangling.Name} refers to the unknown part {Wording.Quote(dangling.References.First(name => !_names.Contains(name)))}",
                "correct the name"
            );
        }
    }

    public Block Top { get; }

    public List<Element> Elements { get; } = [];

    /// <summary>Statements that the built-in engine cannot simulate, with their nodes renamed as the flattened circuit has them.</summary>
    public List<(Card Card, string Text)> Foreign { get; } = [];

    /// <summary>What <c>.ac</c> asks for.</summary>
    public (string Spacing, double Points, double From, double To)? Band { get; }

    /// <summary>Every node that is known by name. For foreign statements that is every word.</summary>
    public HashSet<string> Nodes =>
        field ??= [
            .. Elements.SelectMany(element => element.Nodes),
            .. Foreign.SelectMany(statement => statement.Text.ToLowerInvariant().Split(' ').Skip(1)),
            "0",
        ];

    public static string NodeName(string word) =>
        (
            word.StartsWith('(') || (word.EndsWith(')') && !word.Contains('(')) ? word.Trim('(', ')') : word
        ).ToLowerInvariant()
            is var name
        && name == "gnd"
            ? "0"
            : name;

    private void Expand(
        Block block,
        Scope scope,
        string prefix,
        Dictionary<string, string> ports,
        bool inModel,
        Block[] within
    )
    {
        string Node(string word) =>
            NodeName(word) is var name && _globals.Contains(name)
                ? name
                : ports.GetValueOrDefault(name) ?? (prefix.ToLowerInvariant() + name);
        foreach (Card card in block.Cards.Where(card => card.Keyword[0] != '.'))
        {
            (char kind, string name, string[] words) = (card.Keyword[0], prefix + card.Words[0], card.Plain);
            if (!_names.Add(name) || _names.Count > MostElements)
            {
                throw _names.Count > MostElements
                    ? card.Place.Error($"the circuit has over {MostElements:N0} parts", "simulate a part of it")
                    : card.Place.Error($"a second part is named {Wording.Quote(name)}", "give each its own name");
            }

            if (kind == 'x')
            {
                Instantiate(card, block, scope, name, [.. words.Skip(1).SkipLast(1).Select(Node)], inModel, within);
                continue;
            }

            int nodes = kind switch
            {
                'k' => 0,
                'e' or 'g' => 4,
                _ => 2,
            };
            int references = kind switch
            {
                'k' => 2,
                'f' or 'h' => 1,
                _ => 0,
            };
            words =
                "rlc".Contains(kind) && words.Length == 3
                    ?
                    [
                        .. words,
                        .. card.Settings.Where(setting => setting.Name == $"{kind}").Select(setting => setting.Value),
                    ]
                    : words;
            bool behavioural =
                "efgh".Contains(kind)
                && card.Words.Skip(3)
                    .Any(word =>
                        word.ToLowerInvariant().Split('(', '=', '{')[0]
                            is "poly"
                                or "value"
                                or "table"
                                or "laplace"
                                or "vol"
                                or "cur"
                    );
            bool plain = card.Settings.All(setting =>
                setting.Name
                    is "r"
                        or "l"
                        or "c"
                        or "ic"
                        or "rser"
                        or "rpar"
                        or "cpar"
                        or "tol"
                        or "pwr"
                        or "v"
                        or "ipk"
                        or "irms"
                        or "mfg"
                        or "pn"
                        or "type"
            );
            if (
                "abdjmoqstuwyz".Contains(kind)
                || behavioural
                || (!plain && "rlc".Contains(kind))
                || ("rlc".Contains(kind) && words.Length > 4)
            )
            {
                Foreign.Add(
                    (
                        card,
                        prefix == "" || !_keepModels
                            ? string.Join(' ', card.Words)
                            : throw card.Place.Error(
                                $"{name} has settings that cannot be used inside this subcircuit",
                                "move it to the top level"
                            )
                    )
                );
                continue;
            }

            if (
                !"rlckviefgh".Contains(kind)
                || words.Length < 1 + nodes + references + (kind is 'v' or 'i' ? 0 : 1)
                || (kind == 'k' && words.Length > 4)
            )
            {
                throw "rlckviefgh".Contains(kind)
                    ? card.Place.Error($"{name} has the wrong number of nodes or values", "check the line")
                    : card.Place.Error(
                        $"unknown part {Wording.Quote(card.Words[0])}",
                        "a part's first letter gives its kind, such as R or C"
                    );
            }

            var element = new Element(
                kind,
                name,
                [.. words.Skip(1).Take(nodes).Select(Node)],
                kind is 'v' or 'i' ? 0 : scope.Evaluate(words[1 + nodes + references], card),
                card.Place
            )
            {
                References = [.. words.Skip(1 + nodes).Take(references).Select(other => prefix + other)],
                InModel = inModel,
            };
            AddWithParasitics(kind is 'v' or 'i' ? Source(element, card, scope) : element, card, scope);
        }
    }

    private static Element Source(Element source, Card card, Scope scope)
    {
        string[] words =
        [
            .. card.Words[3..]
                .SelectMany(word =>
                    word.Split('=', 2) is [var key, var value]
                        ? key.ToLowerInvariant() is "ac" or "dc"
                            ? [key, value]
                            : []
                        : new[] { word }
                ),
        ];
        double[] ac =
        [
            .. words
                .SkipWhile(word => !word.Equals("ac", StringComparison.OrdinalIgnoreCase))
                .Skip(1)
                .TakeWhile(word => !char.IsLetter(word[0]) && word[0] != ')')
                .Take(2)
                .Select(word => scope.Evaluate(word, card)),
        ];
        return source with
        {
            Drive = words.Contains("ac", StringComparer.OrdinalIgnoreCase)
                ? Complex.FromPolarCoordinates(ac.FirstOrDefault(1), ac.ElementAtOrDefault(1) * Math.PI / 180)
                : 0,
            Tail = string.Join(
                ' ',
                words.Select(word =>
                    word[0] == '{' && word[^1] == '}'
                        ? scope.Evaluate(word, card).ToString(CultureInfo.InvariantCulture)
                        : word
                )
            ),
        };
    }

    /// <summary>LTspice writes a part's series resistance and parallel parasitics as its settings.</summary>
    private void AddWithParasitics(Element element, Card card, Scope scope)
    {
        string[] outer = element.Nodes;
        foreach (
            (string setting, double value) in card
                .Settings.Where(setting => setting.Name is "rser" or "rpar" or "cpar" && outer.Length == 2)
                .Select(setting => (setting.Name, scope.Evaluate(setting.Value, card)))
                .Where(setting => setting.Item2 != 0)
        )
        {
            string inner = $"{element.Name.ToLowerInvariant()}.rser";
            Elements.Add(
                new Element(
                    setting[0],
                    $"{element.Name}.{setting}",
                    setting == "rser" ? [inner, outer[1]] : outer,
                    value,
                    element.Place
                )
                {
                    InModel = true,
                }
            );
            element = setting == "rser" ? element with { Nodes = [outer[0], inner] } : element;
        }

        // A wire is often drawn as a resistor of nothing; ngspice makes it a milliohm.
        Elements.Add(element is { Kind: 'r', Value: 0 } ? element with { Value = 1e-3 } : element);
    }

    private void Instantiate(
        Card card,
        Block parent,
        Scope scope,
        string name,
        string[] nodes,
        bool inModel,
        Block[] within
    )
    {
        string kind = card.Plain.LastOrDefault("");
        Block block = parent.Find(kind)
            ?? throw card.Place.Error(
                $"{name} is of the unknown subcircuit {Wording.Quote(kind)}",
                "define it with .subckt, or .include its file"
            );
        string[] ports = block.Head!.Plain.Skip(2).Select(NodeName).ToArray();
        if (
            within.Any(outer => ReferenceEquals(outer, block))
            || within.Length > 100
            || ports.Length != nodes.Length
            || ports.Distinct().Count() < ports.Length
        )
        {
            throw ports.Length == nodes.Length && ports.Distinct().Count() == ports.Length
                ? card.Place.Error($"the subcircuit {Wording.Quote(kind)} contains itself", "remove the recursion")
                : card.Place.Error(
                    $"{name} has {nodes.Length} nodes, and {Wording.Quote(kind)} has {ports.Distinct().Count()} ports",
                    "give a node for each port"
                );
        }

        Dictionary<string, double> given = card
            .Settings.DistinctBy(setting => setting.Name)
            .ToDictionary(setting => setting.Name, setting => scope.Evaluate(setting.Value, card));
        if (_keepModels && block.IsModel)
        {
            Foreign.Add(
                (
                    card,
                    string.Join(
                        ' ',
                        [
                            name,
                            .. nodes,
                            kind,
                            .. given.Select(setting =>
                                string.Create(CultureInfo.InvariantCulture, $"{setting.Key}={setting.Value}")
                            ),
                        ]
                    )
                )
            );
            return;
        }

        Expand(
            block,
            new Scope(scope, block, given),
            $"{name}.",
            ports.Zip(nodes).ToDictionary(),
            inModel || block.IsModel,
            [.. within, block]
        );
    }

    /// <summary>The parameters of one instance. Each is evaluated when first needed, so their order does not matter.</summary>
    private sealed class Scope(Scope? parent, Block block, Dictionary<string, double> known)
    {
        private readonly HashSet<string> _pending = [];
        private readonly Dictionary<string, (string Text, Card Card)> _declared = block
            .Cards.Where(card => card.Keyword is ".param" or ".params")
            .Prepend(block.Head)
            .OfType<Card>()
            .SelectMany(card => card.Settings.Select(setting => (setting.Name, (setting.Value, card))))
            .Reverse()
            .DistinctBy(setting => setting.Name)
            .ToDictionary();

        public double Evaluate(string text, Card card) =>
            new Expression(text, Find, cause => card.Place.Error(cause, "correct the value")).Value();

        private double? Find(string name) =>
            known.TryGetValue(name, out double value) ? value
            : _declared.TryGetValue(name, out (string Text, Card Card) declared)
            && _pending.Count < 500
            && _pending.Add(name)
                ? Settle(name, Evaluate(declared.Text, declared.Card))
            : parent?.Find(name);

        private double Settle(string name, double value)
        {
            _pending.Remove(name);
            return known[name] = value;
        }
    }
}

namespace Winnow.Analog.Netlists;

/// <summary>
/// The parameters of the netlist or of one instance. Each is evaluated when first needed, so their order does not
/// matter.
/// </summary>
/// <param name="outer">Those of the instance around this one.</param>
/// <param name="block">The block that declares them.</param>
/// <param name="known">The values that the instance gives. Others are added as they are evaluated.</param>
internal sealed class Parameters(Parameters? outer, Block block, Dictionary<string, double> known)
{
    /// <summary>The longest chain of parameters that each wait for the value of the next.</summary>
    private const int MostPending = 500;

    private readonly Dictionary<string, Declaration> _declarations = Declarations(block);
    private readonly HashSet<string> _pending = [];

    /// <summary>The value of an expression that stands on a card.</summary>
    public double Evaluate(string text, Card card)
    {
        var expression = new Expression(text, Find, cause => card.Place.Error(cause, "correct the value"));
        return expression.Value();
    }

    /// <summary>A subcircuit's defaults, then its <c>.param</c> cards. Of two for one name, the last counts.</summary>
    private static Dictionary<string, Declaration> Declarations(Block block)
    {
        List<Card> cards = block.Cards.FindAll(card => card.Keyword is ".param" or ".params");
        if (block.Head is not null)
        {
            cards.Insert(0, block.Head);
        }

        var declarations = new Dictionary<string, Declaration>();
        foreach (Card card in cards)
        {
            foreach (Setting setting in card.Settings)
            {
                declarations[setting.Name] = new Declaration(setting.Value, card);
            }
        }

        return declarations;
    }

    private double? Find(string name)
    {
        if (known.TryGetValue(name, out double value))
        {
            return value;
        }

        // A name in its own definition, as in r={2*r}, means the outer parameter.
        bool canEvaluate = !_pending.Contains(name) && _pending.Count < MostPending;
        if (!canEvaluate || !_declarations.TryGetValue(name, out Declaration? declaration))
        {
            return outer?.Find(name);
        }

        _pending.Add(name);
        value = Evaluate(declaration.Text, declaration.Card);
        _pending.Remove(name);
        known[name] = value;
        return value;
    }

    private sealed record Declaration(string Text, Card Card);
}

namespace Winnow.Analog.Netlists;

/// <summary>The statements of a netlist or of a subcircuit, and the subcircuits defined in it.</summary>
internal sealed class Block(Card? head, Block? parent)
{
    /// <summary>The <c>.subckt</c> card; null for the netlist itself.</summary>
    public Card? Head => head;

    /// <summary>The block in which this one is defined; null for the netlist itself.</summary>
    public Block? Parent => parent;

    public List<Card> Cards { get; } = [];

    public Dictionary<string, Block> Subcircuits { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// Whether it models a device, and so is no place for faults: it has active parts of its own, or is named as an
    /// op-amp.
    /// </summary>
    public bool IsModel
    {
        get
        {
            if (Head is null)
            {
                return false;
            }

            string name = Head.Words[1];
            return Cards.Exists(IsActivePart) || name.Contains("opamp", StringComparison.OrdinalIgnoreCase);
        }
    }

    /// <summary>The subcircuit of this name that is defined here or in a block around this one.</summary>
    public Block? Find(string name) => Subcircuits.GetValueOrDefault(name) ?? Parent?.Find(name);

    private static bool IsActivePart(Card card)
    {
        if (card.IsDirective || card.Kind is Kinds.Coupling or Kinds.Instance)
        {
            return false;
        }

        return !Kinds.IsPassive(card.Kind) && !Kinds.IsIndependentSource(card.Kind);
    }
}

namespace Winnow.Text;

/// <summary>
/// The format of a column's numbers. It settles a number such as <c>1,078</c> or <c>1.078</c>, whose mark may set off
/// decimals or thousands, by what the column's other values show.
/// </summary>
/// <param name="separator">What separates the table's cells.</param>
/// <param name="lookAhead">Reads the whole column until a value shows its mark, for when none has so far.</param>
/// <param name="place">Gives the table's current line.</param>
internal sealed class NumberColumn(char separator, Func<DecimalMarks> lookAhead, Func<Place> place)
{
    private const string Remedy = "write the column's numbers with a decimal point and no separators";

    private Doubtful? _firstDoubtful;

    /// <summary>The mark that is taken to set off decimals because no value shows one.</summary>
    private DecimalMarks _assumed;

    /// <summary>The marks that values have shown to set off decimals.</summary>
    private DecimalMarks _shown;

    public bool IsAssumed => _assumed != DecimalMarks.None;

    /// <summary>The decimal marks that are shown or assumed.</summary>
    public DecimalMarks Marks => _shown | _assumed;

    /// <summary>Takes the column's next cell, and gives it in a form that has one reading.</summary>
    public ReadOnlySpan<char> Settle(ReadOnlySpan<char> cell)
    {
        NumberShape shape = NumberShape.Of(cell);
        if (!shape.IsDoubtful)
        {
            _shown |= shape.Mark;
            RequireOneFormat();
            return cell;
        }

        _firstDoubtful ??= new Doubtful(cell.ToString(), shape.Mark, place());
        if (_shown == DecimalMarks.None && !IsAssumed)
        {
            _shown = lookAhead();
        }

        RequireOneFormat();
        DecimalMarks decimalMark = _shown != DecimalMarks.None ? _shown : Assume(shape.Mark);
        if (shape.Mark != decimalMark)
        {
            return string.Concat(cell[..shape.Position], cell[(shape.Position + 1)..]);
        }

        return decimalMark == DecimalMarks.Point ? cell : cell.ToString().Replace(',', '.');
    }

    /// <summary>Refuses a mark that was only assumed, where the table's other columns have the opposite.</summary>
    public void RequireAgreement(DecimalMarks inTable)
    {
        if (IsAssumed && inTable != _assumed)
        {
            throw _firstDoubtful!.Error(", as other columns have the other decimal mark");
        }
    }

    private void RequireOneFormat()
    {
        if (_shown == DecimalMarks.Both && _firstDoubtful is not null)
        {
            throw _firstDoubtful.Error(", as its column has both decimal points and decimal commas");
        }
    }

    /// <summary>Programs write points, and spreadsheets separate with semicolons where commas mark decimals.</summary>
    private DecimalMarks Assume(DecimalMarks mark)
    {
        bool isUsual = mark == DecimalMarks.Point || separator == ';';
        bool differsFromEarlier = IsAssumed && _assumed != mark;
        if (!isUsual || differsFromEarlier)
        {
            throw _firstDoubtful!.Error(", and no value in its column shows which");
        }

        _assumed = mark;
        return mark;
    }

    private sealed record Doubtful(string Text, DecimalMarks Mark, Place Place)
    {
        public InputException Error(string reason)
        {
            string fault =
                Mark == DecimalMarks.Comma
                    ? $"the comma in {Wording.Quote(Text)} could mark decimals or thousands"
                    : $"the point in {Wording.Quote(Text)} could mark thousands or decimals";
            return Place.Error(fault + reason, Remedy);
        }
    }
}

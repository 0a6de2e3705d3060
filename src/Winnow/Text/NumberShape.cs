using System.Buffers;

namespace Winnow.Text;

/// <summary>What a number, with or without a unit after it, shows of the notation that it is written in.</summary>
/// <param name="Mark">Its notation's mark for decimals; or for a doubtful number, the one mark that it has.</param>
/// <param name="Position">Where a doubtful number has that mark, and else 0.</param>
internal readonly record struct NumberShape(DecimalMarks Mark, int Position = 0)
{
    private const int DigitsInGroup = 3;

    private static readonly SearchValues<char> NumberCharacters = SearchValues.Create(
        "0123456789.,+-' \u00a0\u202f\u2019"
    );

    /// <summary>True for <c>1,078</c> and <c>1.078</c>, which are about one or about a thousand.</summary>
    public bool IsDoubtful => Position > 0;

    public static NumberShape Of(ReadOnlySpan<char> cell)
    {
        ReadOnlySpan<char> number = cell[..LengthOfNumber(cell)].TrimEnd();
        int last = number.LastIndexOfAny('.', ',');
        if (last < 0)
        {
            return default;
        }

        DecimalMarks mark = number[last] == '.' ? DecimalMarks.Point : DecimalMarks.Comma;
        bool isRepeated = number[..last].Contains(number[last]);
        if (isRepeated)
        {
            return new NumberShape(DecimalMarks.Both & ~mark);
        }

        // Thousands are not set off before an exponent, or before a further part as in 1.500h30m.
        bool goesOn = cell[number.Length..].ContainsAnyInRange('0', '9');
        bool isDoubtful = !goesOn && number.Length - last - 1 == DigitsInGroup && IsFirstGroup(number[..last]);
        return new NumberShape(mark, isDoubtful ? last : 0);
    }

    /// <summary>How many characters come before the unit, if there is one.</summary>
    public static int LengthOfNumber(ReadOnlySpan<char> cell)
    {
        int unit = cell.IndexOfAnyExcept(NumberCharacters);
        return unit < 0 ? cell.Length : unit;
    }

    private static bool IsFirstGroup(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> digits = text.TrimStart("+-");
        return digits is [not '0', ..] && digits.Length <= DigitsInGroup && !digits.ContainsAnyExceptInRange('0', '9');
    }
}

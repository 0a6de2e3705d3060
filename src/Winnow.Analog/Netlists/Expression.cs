using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>
/// Evaluates SPICE numbers and arithmetic by recursive descent: a sum is of products, a product of powers, and a power
/// of atoms, which are numbers, names, calls and sums in brackets.
/// </summary>
/// <param name="text">The expression.</param>
/// <param name="variable">A name's value.</param>
/// <param name="error">Makes an error from a cause.</param>
/// <param name="voltage">The value of <c>v(...)</c> for the text in its brackets, where that is allowed.</param>
internal sealed partial class Expression(
    string text,
    Func<string, double?> variable,
    Func<string, Exception> error,
    Func<string, double>? voltage = null
)
{
    /// <summary>How deeply brackets, signs and powers may nest, which bounds the recursion.</summary>
    private const int MostDepth = 100;

    private int _position;
    private int _depth;

    public double Value()
    {
        double value = Sum();
        SkipSpace();
        if (_position < text.Length || !double.IsFinite(value))
        {
            throw Unreadable();
        }

        return value;
    }

    // "4k7" is 4.7k, and letters after the scale are a unit.
    [GeneratedRegex(
        @"\G(?<number>([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?)"
            + @"((?<scale>meg|mil|[tgkmuµμnpfr])(?<fraction>[0-9]*))?"
            + @"[\p{L}]*",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Number();

    [GeneratedRegex(@"\G[\p{L}_]\w*")]
    private static partial Regex Name();

    private static double Scale(string suffix) =>
        suffix.ToLowerInvariant() switch
        {
            "t" => 1e12,
            "g" => 1e9,
            "meg" => 1e6,
            "k" => 1e3,
            "m" => 1e-3,
            "mil" => 25.4e-6,
            "u" or "µ" or "μ" => 1e-6,
            "n" => 1e-9,
            "p" => 1e-12,
            "f" => 1e-15,
            _ => 1,
        };

    private double Sum()
    {
        double value = Product();
        while (true)
        {
            if (Take("+"))
            {
                value += Product();
            }
            else if (Take("-"))
            {
                value -= Product();
            }
            else
            {
                return value;
            }
        }
    }

    private double Product()
    {
        double value = Power();
        while (true)
        {
            if (Take("*"))
            {
                value *= Power();
            }
            else if (Take("/"))
            {
                value /= Power();
            }
            else
            {
                return value;
            }
        }
    }

    private double Power()
    {
        if (_depth >= MostDepth)
        {
            throw Unreadable();
        }

        _depth++;
        double value = Signed();
        if (Take("**") || Take("^"))
        {
            value = Math.Pow(value, Power());
        }

        _depth--;
        return value;
    }

    /// <summary>A sign applies to a whole power, so <c>-2^2</c> is -4.</summary>
    private double Signed()
    {
        if (Take("-"))
        {
            return -Power();
        }

        return Take("+") ? Power() : Atom();
    }

    private double Atom()
    {
        string? closing = TakeOpeningBracket();
        if (closing is not null)
        {
            double inner = Sum();
            Expect(closing);
            return inner;
        }

        Match number = Number().Match(text, _position);
        if (number.Success)
        {
            _position += number.Length;
            return ValueOfNumber(number);
        }

        string name = TakeName();
        if (!Take("("))
        {
            return ValueOfName(name);
        }

        if (name == "v" && voltage is not null)
        {
            return voltage(TakeUntilClosingBracket());
        }

        return Call(name);
    }

    private double ValueOfNumber(Match number)
    {
        string digits = number.Groups["number"].Value;
        string fraction = number.Groups["fraction"].Value;
        if (fraction != "")
        {
            digits += $".{fraction}";
        }

        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            throw Unreadable();
        }

        return value * Scale(number.Groups["scale"].Value);
    }

    private double ValueOfName(string name)
    {
        if (variable(name) is double value)
        {
            return value;
        }

        if (name == "pi")
        {
            return Math.PI;
        }

        throw error($"unknown parameter {Wording.Quote(name)}");
    }

    /// <summary>Reads a function's one or two arguments and its closing bracket, and applies it.</summary>
    private double Call(string function)
    {
        double first = Sum();
        double? second = Take(",") ? Sum() : null;
        Expect(")");
        return (function, second) switch
        {
            ("sqrt", null) => Math.Sqrt(first),
            ("abs", null) => Math.Abs(first),
            ("exp", null) => Math.Exp(first),
            ("ln" or "log", null) => Math.Log(first),
            ("log10", null) => Math.Log10(first),
            ("sin", null) => Math.Sin(first),
            ("cos", null) => Math.Cos(first),
            ("tan", null) => Math.Tan(first),
            ("pow" or "pwr", double exponent) => Math.Pow(first, exponent),
            ("min", double other) => Math.Min(first, other),
            ("max", double other) => Math.Max(first, other),
            _ => throw error($"unknown function {Wording.Quote(function)}"),
        };
    }

    /// <summary>Moves past an opening bracket or quote, if one is next, and gives the mark that closes it.</summary>
    private string? TakeOpeningBracket()
    {
        if (Take("("))
        {
            return ")";
        }

        if (Take("{"))
        {
            return "}";
        }

        return Take("'") ? "'" : null;
    }

    private string TakeName()
    {
        Match name = Name().Match(text, _position);
        if (!name.Success)
        {
            throw Unreadable();
        }

        _position += name.Length;
        return name.Value.ToLowerInvariant();
    }

    /// <summary>The raw text up to the matching bracket, as node names can hold almost anything.</summary>
    private string TakeUntilClosingBracket()
    {
        int start = _position;
        int unclosed = 1;
        while (unclosed > 0)
        {
            if (_position == text.Length)
            {
                throw Unreadable();
            }

            if (text[_position] == '(')
            {
                unclosed++;
            }
            else if (text[_position] == ')')
            {
                unclosed--;
            }

            _position++;
        }

        return text[start..(_position - 1)];
    }

    /// <summary>Moves past any space, and then past the mark if it is next.</summary>
    private bool Take(string mark)
    {
        SkipSpace();
        if (!text.AsSpan(_position).StartsWith(mark))
        {
            return false;
        }

        _position += mark.Length;
        return true;
    }

    private void Expect(string mark)
    {
        if (!Take(mark))
        {
            throw Unreadable();
        }
    }

    private void SkipSpace()
    {
        while (_position < text.Length && char.IsWhiteSpace(text[_position]))
        {
            _position++;
        }
    }

    private Exception Unreadable() => error($"{Wording.Quote(text)} is not a number or a valid expression");
}

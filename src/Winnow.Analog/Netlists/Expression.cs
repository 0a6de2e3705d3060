using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>Evaluates SPICE numbers and arithmetic.</summary>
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
    private const int MostDepth = 100;

    private int _at;
    private int _depth;

    public double Value()
    {
        double value = Sum();
        return Peek() is null && double.IsFinite(value) ? value : throw Unreadable();
    }

    // "4k7" is 4.7k, and letters after the scale are a unit.
    [GeneratedRegex(
        @"\G(?<number>([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?)((?<scale>meg|mil|[tgkmuµμnpfr])(?<fraction>[0-9]*))?[\p{L}]*",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Number();

    [GeneratedRegex(@"\G[\p{L}_]\w*")]
    private static partial Regex Name();

    private Exception Unreadable() => error($"{Wording.Quote(text)} is not a number or a valid expression");

    private char? Peek()
    {
        while (_at < text.Length && char.IsWhiteSpace(text[_at]))
        {
            _at++;
        }

        return _at < text.Length ? text[_at] : null;
    }

    private bool Take(string mark)
    {
        bool there = Peek() is not null && text.AsSpan(_at).StartsWith(mark);
        _at += there ? mark.Length : 0;
        return there;
    }

    private double Sum()
    {
        double value = Product();
        while (Peek() is '+' or '-')
        {
            value += text[_at++] == '+' ? Product() : -Product();
        }

        return value;
    }

    private double Product()
    {
        double value = Power();
        while (Peek() is '*' or '/')
        {
            value = text[_at++] == '*' ? value * Power() : value / Power();
        }

        return value;
    }

    private double Power()
    {
        _depth = _depth < MostDepth ? _depth + 1 : throw Unreadable();
        double value =
            Take("-") ? -Power()
            : Take("+") ? Power()
            : Atom();
        value = Take("**") || Take("^") ? Math.Pow(value, Power()) : value;
        _depth--;
        return value;
    }

    private double Atom()
    {
        if (Peek() is ('(' or '{' or '\'') and char open && Take($"{open}"))
        {
            return
                Sum() is var inner
                && Take(
                    open == '(' ? ")"
                    : open == '{' ? "}"
                    : "'"
                )
                ? inner
                : throw Unreadable();
        }

        if (Number().Match(text, _at) is { Success: true } number)
        {
            _at += number.Length;
            string scale = number.Groups["scale"].Value.ToLowerInvariant();
            string digits =
                number.Groups["number"].Value
                + (number.Groups["fraction"].Length > 0 ? $".{number.Groups["fraction"].Value}" : "");
            return (
                    double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                        ? value
                        : throw Unreadable()
                )
                * scale switch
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
        }

        string name = Name().Match(text, _at) is { Success: true } found
            ? found.Value.ToLowerInvariant()
            : throw Unreadable();
        _at += name.Length;
        return !Take("(")
                ? variable(name) ?? (name == "pi" ? Math.PI : throw error($"unknown parameter {Wording.Quote(name)}"))
            : name == "v" && voltage is not null ? voltage(Bracketed())
            : Call(name);
    }

    /// <summary>The raw text up to the matching bracket, as node names can hold almost anything.</summary>
    private string Bracketed()
    {
        int start = _at;
        for (int open = 1; open > 0; _at++)
        {
            open +=
                _at == text.Length ? throw Unreadable()
                : text[_at] == '(' ? 1
                : text[_at] == ')' ? -1
                : 0;
        }

        return text[start..(_at - 1)];
    }

    private double Call(string name)
    {
        (double first, double? second) = (Sum(), Take(",") ? Sum() : null);
        return !Take(")")
            ? throw Unreadable()
            : (name, second) switch
            {
                ("sqrt", null) => Math.Sqrt(first),
                ("abs", null) => Math.Abs(first),
                ("exp", null) => Math.Exp(first),
                ("ln" or "log", null) => Math.Log(first),
                ("log10", null) => Math.Log10(first),
                ("sin", null) => Math.Sin(first),
                ("cos", null) => Math.Cos(first),
                ("tan", null) => Math.Tan(first),
                ("pow" or "pwr", { } power) => Math.Pow(first, power),
                ("min", { } other) => Math.Min(first, other),
                ("max", { } other) => Math.Max(first, other),
                _ => throw error($"unknown function {Wording.Quote(name)}"),
            };
    }
}

using System.Buffers;
using System.Globalization;

namespace Winnow.Text;

/// <summary>A fact such as <c>test('t1', 20, [a, b]).</c> An argument is a string or a list of strings.</summary>
internal sealed record Fact(string File, int Line, string Name, List<object> Arguments)
{
    public InputException Error(string cause, string remedy) => new(File, Line, cause, remedy);

    public string Text(int place) =>
        Arguments.ElementAtOrDefault(place) as string ?? throw Wrong(place, "a name or number");

    public string[] List(int place) =>
        Arguments.ElementAtOrDefault(place) as string[] ?? throw Wrong(place, "a list in brackets");

    public double Number(int place) => Parse(Text(place));

    public double[] Numbers(int place) => Array.ConvertAll(List(place), Parse);

    private double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : throw Error($"{Wording.Quote(text)} is not a number", "correct the fact");

    private InputException Wrong(int place, string expected) =>
        Error($"argument {place + 1} of '{Name}' is missing or of the wrong kind", $"give {expected}");
}

/// <summary>Reads the files of Prolog facts in which the papers' instances are published.</summary>
internal sealed class PrologFacts(string text, string path)
{
    private static readonly SearchValues<char> Delimiters = SearchValues.Create("()[],% \t\n");

    private int _at;
    private int _line = 1;

    public static List<Fact> Read(string text, string path) =>
        new PrologFacts(text.ReplaceLineEndings("\n"), path).Facts();

    private List<Fact> Facts()
    {
        var facts = new List<Fact>();
        while (Peek() is not null)
        {
            var fact = new Fact(path, _line, Atom(), []);
            Expect('(');
            do
            {
                fact.Arguments.Add(Take('[') ? Items() : Atom());
            } while (Take(','));
            Expect(')');
            Expect('.');
            facts.Add(fact);
        }

        return facts;
    }

    private string[] Items()
    {
        var items = new List<string>();
        while (Peek() != ']' && (items.Count == 0 || Take(',')))
        {
            items.Add(Atom());
        }

        Expect(']');
        return [.. items];
    }

    private string Atom()
    {
        char? first = Peek();
        bool quoted = first is '\'' or '"';
        int start = quoted ? _at + 1 : _at;
        int length = quoted
            ? text.AsSpan(start).IndexOfAny(first!.Value, '\n')
            : text.AsSpan(start).IndexOfAny(Delimiters);
        length = length < 0 ? text.Length - start : length;
        if (quoted ? start + length == text.Length || text[start + length] != first : length == 0)
        {
            throw Unexpected(quoted ? "a closing quote" : "a name or number");
        }

        _at = start + length + (quoted ? 1 : 0);
        return text.Substring(start, length);
    }

    private char? Peek()
    {
        for (bool comment = false; _at < text.Length; _at++)
        {
            comment = text[_at] != '\n' && (comment || text[_at] == '%');
            _line += text[_at] == '\n' ? 1 : 0;
            if (!comment && !char.IsWhiteSpace(text[_at]))
            {
                return text[_at];
            }
        }

        return null;
    }

    private bool Take(char mark)
    {
        bool there = Peek() == mark;
        _at += there ? 1 : 0;
        return there;
    }

    private void Expect(char mark)
    {
        if (!Take(mark))
        {
            throw Unexpected($"'{mark}'");
        }
    }

    private InputException Unexpected(string wanted) =>
        new(
            path,
            _line,
            $"{wanted} is missing {(_at < text.Length ? $"at {Wording.Quote(text.AsSpan(_at, Math.Min(20, text.Length - _at)))}" : "at the end of the file")}",
            "write facts such as name(a, [b, c])."
        );
}

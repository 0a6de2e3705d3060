using System.Buffers;

namespace Winnow.Text;

/// <summary>
/// Reads the files of Prolog facts in which the papers' instances are published. A fact is a name, arguments in
/// parentheses and a full stop. An argument is an atom or a flat list of atoms, and % starts a comment.
/// </summary>
internal sealed class PrologFacts(string text, string path)
{
    /// <summary>How many characters an error shows of the text at which reading stopped.</summary>
    private const int ExcerptLength = 20;

    private static readonly SearchValues<char> Delimiters = SearchValues.Create("()[],% \t\n");

    private int _position;
    private int _line = 1;

    private bool AtEnd => _position >= text.Length;

    private ReadOnlySpan<char> Rest => text.AsSpan(_position);

    public static List<Fact> Read(string text, string path) =>
        new PrologFacts(text.ReplaceLineEndings("\n"), path).ReadFacts();

    private List<Fact> ReadFacts()
    {
        var facts = new List<Fact>();
        while (Peek() is not null)
        {
            facts.Add(ReadFact());
        }

        return facts;
    }

    private Fact ReadFact()
    {
        int firstLine = _line;
        string name = ReadAtom();
        Expect('(');
        var arguments = new List<object>();
        do
        {
            arguments.Add(ReadArgument());
        } while (TryTake(','));

        Expect(')');
        Expect('.');
        return new Fact(path, firstLine, name, arguments);
    }

    private object ReadArgument() => Peek() == '[' ? ReadList() : ReadAtom();

    private string[] ReadList()
    {
        Expect('[');
        if (TryTake(']'))
        {
            return [];
        }

        var items = new List<string>();
        do
        {
            items.Add(ReadAtom());
        } while (TryTake(','));

        Expect(']');
        return [.. items];
    }

    private string ReadAtom() => Peek() is '\'' or '"' ? ReadQuotedAtom() : ReadBareAtom();

    /// <summary>It has no escapes, and must end on its line.</summary>
    private string ReadQuotedAtom()
    {
        char quote = Rest[0];
        ReadOnlySpan<char> afterQuote = Rest[1..];
        int length = afterQuote.IndexOfAny(quote, '\n');
        if (length < 0 || afterQuote[length] != quote)
        {
            throw Missing("a closing quote");
        }

        _position += 1 + length + 1;
        return afterQuote[..length].ToString();
    }

    private string ReadBareAtom()
    {
        int delimiter = Rest.IndexOfAny(Delimiters);
        ReadOnlySpan<char> atom = delimiter < 0 ? Rest : Rest[..delimiter];
        if (atom.IsEmpty)
        {
            throw Missing("a name or number");
        }

        _position += atom.Length;
        return atom.ToString();
    }

    /// <summary>Moves past white space and comments, and gives the next character. Null at the end.</summary>
    private char? Peek()
    {
        bool inComment = false;
        while (!AtEnd)
        {
            char next = text[_position];
            if (next == '\n')
            {
                _line++;
                inComment = false;
            }
            else if (next == '%')
            {
                inComment = true;
            }
            else if (!inComment && !char.IsWhiteSpace(next))
            {
                return next;
            }

            _position++;
        }

        return null;
    }

    private bool TryTake(char mark)
    {
        if (Peek() != mark)
        {
            return false;
        }

        _position++;
        return true;
    }

    private void Expect(char mark)
    {
        if (!TryTake(mark))
        {
            throw Missing($"'{mark}'");
        }
    }

    private InputException Missing(string wanted)
    {
        ReadOnlySpan<char> excerpt = Rest[..Math.Min(ExcerptLength, Rest.Length)];
        string place = AtEnd ? "the end of the file" : Wording.Quote(excerpt);
        return new InputException(
            path,
            _line,
            $"{wanted} is missing at {place}",
            "write facts such as name(a, [b, c])."
        );
    }
}

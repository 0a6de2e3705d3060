using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>
/// Reads a netlist and the files it includes into a tree of blocks. Comments and <c>.control</c> blocks are dropped
/// here, so nothing later can run them.
/// </summary>
internal sealed class Deck
{
    /// <summary>Includes that open more files than this in all are taken to be recursive.</summary>
    private const int MostIncludes = 1000;

    /// <summary>Includes that are nested deeper than this are taken to be recursive.</summary>
    private const int MostIncludeDepth = 50;

    private readonly Action<string> _warn;

    /// <summary>The block that the next card goes into.</summary>
    private Block _current = new(head: null, parent: null);
    private int _filesOpened;

    private Deck(Action<string> warn) => _warn = warn;

    public static Block Read(string path, Action<string> warn)
    {
        var deck = new Deck(warn);
        deck.ReadFile(new Source(path, Section: null), includers: []);
        if (deck._current.Head is { } unclosed)
        {
            throw unclosed.Place.Error("the subcircuit is never closed", "add .ends");
        }

        return deck._current;
    }

    private static string[] UnquotedWords(Card card) => Array.ConvertAll(card.Words, word => word.Trim('"', '\''));

    /// <summary>In a library, <c>.lib name</c> opens a section, unless the name has a dot and so is a file's.</summary>
    private static bool OpensSection(Card card, Source source) =>
        source.Section is not null && card.Keyword == ".lib" && card.Words.Length == 2 && !card.Words[1].Contains('.');

    private static bool IsInclude(Card card) =>
        card.Keyword == ".lib" || card.Keyword.StartsWith(".inc", StringComparison.Ordinal);

    /// <param name="source">What to read.</param>
    /// <param name="includers">The chain of includes that led to it; empty for the netlist itself.</param>
    private void ReadFile(Source source, Source[] includers)
    {
        _filesOpened++;
        bool isNetlist = includers.Length == 0;
        bool inControlBlock = false;
        string? currentSection = null;
        foreach (Card card in CardReader.Read(source.File, hasTitle: isNetlist, _warn))
        {
            if (inControlBlock || card.Keyword.StartsWith(".contr", StringComparison.Ordinal))
            {
                inControlBlock = card.Keyword != ".endc";
                continue;
            }

            if (card.Keyword == ".endl")
            {
                currentSection = null;
                continue;
            }

            if (OpensSection(card, source))
            {
                currentSection = UnquotedWords(card)[1];
                continue;
            }

            if (card.Keyword == ".end" && isNetlist)
            {
                return;
            }

            if (!source.Wants(currentSection))
            {
                continue;
            }

            if (IsInclude(card))
            {
                Include(card, [.. includers, source]);
            }
            else
            {
                Add(card);
            }
        }
    }

    /// <summary>Follows <c>.include file</c>, <c>.lib file</c> or <c>.lib file section</c>.</summary>
    private void Include(Card card, Source[] includers)
    {
        string[] words = UnquotedWords(card);
        bool isLibrary = card.Keyword == ".lib";
        string? section = isLibrary && words.Length == 3 ? words[2] : null;
        string written = section is null ? string.Join(' ', words[1..]) : words[1];
        string name = written.Replace('\\', '/').Replace("\0", "", StringComparison.Ordinal);
        string folder = Path.GetDirectoryName(includers[^1].File) ?? "";
        var included = new Source(Path.Combine(folder, name), section);

        if (!File.Exists(included.File))
        {
            // LTspice names its own device libraries whether or not they are needed.
            if (isLibrary && Path.GetFileName(name).StartsWith("standard.", StringComparison.OrdinalIgnoreCase))
            {
                return;
            }

            throw card.Place.Error(
                $"there is no file {Wording.Quote(name)} to include",
                "put it beside this one, or correct the path"
            );
        }

        bool isBeingRead = includers.Any(includer => includer.Identity == included.Identity);
        if (isBeingRead || includers.Length > MostIncludeDepth || _filesOpened > MostIncludes)
        {
            throw card.Place.Error($"{Wording.Quote(name)} includes itself", "remove the recursive include");
        }

        ReadFile(included, includers);
    }

    private void Add(Card card)
    {
        switch (card.Keyword)
        {
            case ".subckt":
                OpenSubcircuit(card);
                break;
            case ".ends":
                CloseSubcircuit(card);
                break;
            default:
                _current.Cards.Add(card);
                break;
        }
    }

    private void OpenSubcircuit(Card card)
    {
        if (card.Words.Length < 2)
        {
            throw card.Place.Error("the subcircuit has no name", "write .subckt name node...");
        }

        var subcircuit = new Block(card, _current);
        _current.Subcircuits[card.Words[1]] = subcircuit;
        _current = subcircuit;
    }

    private void CloseSubcircuit(Card card)
    {
        if (_current.Parent is null)
        {
            throw card.Place.Error("this .ends closes no subcircuit", "remove it");
        }

        _current = _current.Parent;
    }

    /// <summary>A whole file, or one section of a library.</summary>
    private sealed record Source(string File, string? Section)
    {
        /// <summary>The same for every way to write the file's path.</summary>
        public string Identity => $"{Path.GetFullPath(File)}|{Section}";

        public bool Wants(string? section) =>
            Section is null || Section.Equals(section, StringComparison.OrdinalIgnoreCase);
    }
}

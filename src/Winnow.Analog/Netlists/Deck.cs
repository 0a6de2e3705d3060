using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>One statement of a netlist, with its continuation lines and without its comments.</summary>
internal sealed partial record Card(Place Place, string Text)
{
    /// <summary>Its words. Braces and quotes hold a word together, and <c>name = value</c> is one word.</summary>
    public string[] Words { get; } = [.. Word().Matches(Equality().Replace(Text, "=")).Select(word => word.Value)];

    public string Keyword => Words.FirstOrDefault("").ToLowerInvariant();

    /// <summary>The words of the form <c>name=value</c>.</summary>
    public IEnumerable<(string Name, string Value)> Settings =>
        Words
            .Select(word => word.Split('=', 2))
            .Where(pair => pair.Length == 2)
            .Select(pair => (pair[0].ToLowerInvariant().Replace("params:", "", StringComparison.Ordinal), pair[1]));

    /// <summary>The words before any settings.</summary>
    public string[] Plain =>
        [
            .. Words.TakeWhile(word =>
                !word.Contains('=') && !word.Equals("params:", StringComparison.OrdinalIgnoreCase)
            ),
        ];

    [GeneratedRegex("""(\{[^}]*\}|'[^']*'|"[^"]*"|[^\s,])+""")]
    private static partial Regex Word();

    [GeneratedRegex(@"\s*=\s*")]
    private static partial Regex Equality();
}

/// <summary>The statements of a netlist or of a subcircuit, and the subcircuits defined in it.</summary>
internal sealed record Block(Card? Head, Block? Parent)
{
    public List<Card> Cards { get; } = [];

    public Dictionary<string, Block> Subcircuits { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether it models a device, and so is no place for faults: it has active parts of its own, or is named as an op-amp.</summary>
    public bool IsModel =>
        Head is not null
        && (
            Cards.Exists(card => !"rlckvix.".Contains(card.Keyword[0]))
            || Head.Words[1].Contains("opamp", StringComparison.OrdinalIgnoreCase)
        );

    public Block? Find(string name) => Subcircuits.GetValueOrDefault(name) ?? Parent?.Find(name);
}

/// <summary>Reads a netlist and the files it includes. Comments and <c>.control</c> blocks are dropped here, so nothing later can run them.</summary>
internal static partial class Deck
{
    private const int MostIncludes = 1000;

    public static Block Read(string path, Action<string> warn)
    {
        Block top = new(null, null);
        Block block = top;
        foreach (Card card in Cards(path, null, [], [], warn))
        {
            if (card.Keyword == ".subckt")
            {
                block = block.Subcircuits[
                    card.Words.ElementAtOrDefault(1)
                        ?? throw card.Place.Error("the subcircuit has no name", "write .subckt name node...")
                ] = new Block(card, block);
            }
            else if (card.Keyword == ".ends")
            {
                block = block.Parent ?? throw card.Place.Error("this .ends closes no subcircuit", "remove it");
            }
            else
            {
                block.Cards.Add(card);
            }
        }

        return block.Head is null ? top : throw block.Head.Place.Error("the subcircuit is never closed", "add .ends");
    }

    private static IEnumerable<Card> Cards(
        string path,
        string? section,
        string[] including,
        List<string> opened,
        Action<string> warn
    )
    {
        (bool inControl, string? inSection) = (false, null);
        opened.Add(path);
        foreach (Card card in Statements(path, hasTitle: including.Length == 0, warn))
        {
            string[] words = Array.ConvertAll(card.Words, word => word.Trim('"', '\''));
            bool isLibrary = card.Keyword == ".lib";
            if (inControl || card.Keyword.StartsWith(".contr", StringComparison.Ordinal))
            {
                inControl = card.Keyword != ".endc";
            }
            else if (
                card.Keyword == ".endl"
                || (isLibrary && words.Length == 2 && section is not null && !words[1].Contains('.'))
            )
            {
                inSection = isLibrary ? words[1] : null;
            }
            else if (card.Keyword == ".end" && including.Length == 0)
            {
                yield break;
            }
            else if (section is not null && !section.Equals(inSection, StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }
            else if (isLibrary || card.Keyword.StartsWith(".inc", StringComparison.Ordinal))
            {
                string? part = isLibrary && words.Length == 3 ? words[2] : null;
                string name = (part is null ? string.Join(' ', words[1..]) : words[1])
                    .Replace('\\', '/')
                    .Replace("\0", "", StringComparison.Ordinal);
                string file = Path.Combine(Path.GetDirectoryName(path) ?? "", name);
                string[] chain = [.. including, $"{Path.GetFullPath(path)}|{section}"];
                if (
                    !File.Exists(file)
                    && isLibrary
                    && Path.GetFileName(name).StartsWith("standard.", StringComparison.OrdinalIgnoreCase)
                )
                {
                    // LTspice names its own device libraries whether or not they are needed.
                    continue;
                }

                IEnumerable<Card> inner =
                    !File.Exists(file)
                        ? throw card.Place.Error(
                            $"there is no file {Wording.Quote(name)} to include",
                            "put it beside this one, or correct the path"
                        )
                    : chain.Contains($"{Path.GetFullPath(file)}|{part}")
                    || chain.Length > 50
                    || opened.Count > MostIncludes
                        ? throw card.Place.Error(
                            $"{Wording.Quote(name)} includes itself",
                            "remove the recursive include"
                        )
                    : Cards(file, part, chain, opened, warn);
                foreach (Card included in inner)
                {
                    yield return included;
                }
            }
            else
            {
                yield return card;
            }
        }
    }

    private static List<Card> Statements(string path, bool hasTitle, Action<string> warn)
    {
        var statements = new List<(int Line, string Text)>();
        foreach (
            (int index, string line) in TextFile
                .ReadAll(path, warn)
                .ReplaceLineEndings("\n")
                .Split('\n')
                .Index()
                .Skip(hasTitle ? 1 : 0)
        )
        {
            string text = Comment().Replace(line, "").Trim();
            if (text is ['+', .. var more] && statements.Count > 0)
            {
                statements[^1] = (statements[^1].Line, $"{statements[^1].Text} {more}");
            }
            else if (text.Trim(',', ' ', '\t') is not ("" or ['*' or '+' or '#', ..]))
            {
                statements.Add((index + 1, text));
            }
        }

        return statements
            .ConvertAll(statement => new Card(new Place(path, statement.Line), statement.Text))
            .FindAll(card => card.Words.Length > 0);
    }

    [GeneratedRegex(@"(;|\s\$(\s|$)|\s//).*")]
    private static partial Regex Comment();
}

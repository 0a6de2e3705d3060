using System.Buffers;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>A definition in one of a recording's modules, as it is now.</summary>
/// <param name="File">The module's number among the recording's files.</param>
/// <param name="Outline">Its outline.</param>
/// <param name="Definition">The definition.</param>
internal sealed record Site(int File, Outline Outline, Definition Definition)
{
    public PartName Name => Definition.Name;

    public ReadOnlySpan<char> Code => Outline.ShapeOf(Definition);
}

/// <summary>A name in code, or in a string that may be looked up or formatted.</summary>
/// <param name="Site">The definition that holds it.</param>
/// <param name="Name">The name.</param>
/// <param name="Index">Where it is in the text.</param>
internal sealed record Mention(Site Site, string Name, int Index)
{
    /// <summary>Whether it may be an attribute of something: it follows a dot, or is in a string.</summary>
    public bool IsAttribute =>
        Site.Outline.Shape[Index] == Shape.Quoted || Site.Outline.Shape.AsSpan(..Index).TrimEnd() is [.., '.'];
}

/// <summary>The Python modules that a recording's tests loaded, as they are now.</summary>
internal sealed class Modules(Recording recording, SourceTree tree)
{
    private readonly int[] _files =
    [
        .. Enumerable
            .Range(0, recording.Files.Length)
            .Where(file =>
                recording.Files[file].Form == FileForm.Source && Outline.IsPython(recording.Files[file].Path)
            ),
    ];

    private readonly Dictionary<string, Site[]> _defining = [];

    public string PathOf(int file) => recording.Files[file].Path;

    public Outline? OutlineOf(int file) => tree[PathOf(file)].Outline;

    /// <summary>The definitions of a part in a module.</summary>
    public IEnumerable<Site> Find(int file, PartName name) => All(file).Where(site => site.Name == name);

    public IEnumerable<Site> All(int file) =>
        OutlineOf(file) is { } outline ? outline.Definitions.Select(each => new Site(file, outline, each)) : [];

    /// <summary>The functions and classes of this name, in any module.</summary>
    public Site[] Defining(string name)
    {
        if (!_defining.TryGetValue(name, out Site[]? sites))
        {
            IEnumerable<Site> named = Mentioning([name])
                .Select(mention => mention.Site)
                .Where(site => site.Name.Name == name);
            sites = [.. named.Where(site => site.Name.Kind is PartKind.Function or PartKind.Class).Distinct()];
            _defining[name] = sites;
        }

        return sites;
    }

    /// <summary>Whether a module imports something under this name.</summary>
    public bool Imports(int file, string name) =>
        OutlineOf(file)?.Definitions.Exists(each => each.Kind == PartKind.Import && each.Name.Name == name) == true;

    public List<Mention> MentionsIn(int file, string name) =>
        MentionsIn(file, [name], SearchValues.Create([name], StringComparison.Ordinal));

    /// <summary>Only a module whose text has one of the names is outlined.</summary>
    public List<Mention> Mentioning(HashSet<string> names)
    {
        var search = SearchValues.Create([.. names], StringComparison.Ordinal);
        var found = new List<Mention>[_files.Length];
        Parallel.For(0, _files.Length, index => found[index] = MentionsIn(_files[index], names, search));
        return [.. found.SelectMany(mentions => mentions)];
    }

    /// <summary>A word in the middle of a sentence is no name, unless a brace may make a field of it.</summary>
    private static bool IsName(Outline outline, int index)
    {
        if (outline.Shape[index] != Shape.Quoted)
        {
            return Shape.IsWordCharacter(outline.Shape[index]);
        }

        int start = outline.Shape.AsSpan(..index).LastIndexOfAnyExcept(Shape.Quoted) + 1;
        ReadOnlySpan<char> before = outline.Text.AsSpan(start..index);
        return before[^1] is '"' or '\'' or '.' or ':' or '[' || before.LastIndexOf('{') > before.LastIndexOf('}');
    }

    private List<Mention> MentionsIn(int file, HashSet<string> names, SearchValues<string> search)
    {
        List<Mention> mentions = [];
        SourceFile source = tree[PathOf(file)];
        string text = source.HasAny(search) ? source.Text! : "";
        int end = 0;
        while (text.AsSpan(end).IndexOfAny(search) is >= 0 and int offset)
        {
            int start = end + offset;
            end = start + 1;
            while (end < text.Length && Shape.IsWordCharacter(text[end]))
            {
                end++;
            }

            bool startsWord = start == 0 || !Shape.IsWordCharacter(text[start - 1]);
            string word = text[start..end];
            if (
                startsWord
                && names.Contains(word)
                && OutlineOf(file) is { } outline
                && IsName(outline, start)
                && outline.At(start) is { } definition
            )
            {
                mentions.Add(new Mention(new Site(file, outline, definition), word, start));
            }
        }

        return mentions;
    }
}

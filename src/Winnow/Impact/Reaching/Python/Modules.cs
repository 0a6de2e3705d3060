using System.Buffers;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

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
    private readonly Dictionary<int, bool> _imported = [];

    public static List<Mention> MentionsIn(int file, Outline outline, string name) =>
        MentionsIn(file, outline, [name], SearchValues.Create([name], StringComparison.Ordinal));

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

    /// <summary>Whether the tests loaded a module or package of the project whose last name is this.</summary>
    public bool IsLoaded(string name) => _files.Any(file => NameOf(file) == name);

    /// <summary>Whether another module of the project names it in an import.</summary>
    public bool IsImported(int file)
    {
        if (!_imported.TryGetValue(file, out bool imported))
        {
            imported = Mentioning([NameOf(file)]).Exists(mention => mention.Site.File != file && mention.IsInImport);
            _imported[file] = imported;
        }

        return imported;
    }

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

    private static List<Mention> MentionsIn(
        int file,
        Outline outline,
        HashSet<string> names,
        SearchValues<string> search
    )
    {
        List<Mention> mentions = [];
        string text = outline.Text;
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
            if (startsWord && names.Contains(word) && IsName(outline, start) && outline.At(start) is { } definition)
            {
                mentions.Add(new Mention(new Site(file, outline, definition), word, start));
            }
        }

        return mentions;
    }

    private List<Mention> MentionsIn(int file, HashSet<string> names, SearchValues<string> search) =>
        tree[PathOf(file)].HasAny(search) && OutlineOf(file) is { } outline
            ? MentionsIn(file, outline, names, search)
            : [];

    private string NameOf(int file)
    {
        string path = tree.FullPath(PathOf(file));
        return Path.GetFileName(path) == "__init__.py"
            ? Path.GetFileName(Path.GetDirectoryName(path)!)
            : Path.GetFileNameWithoutExtension(path);
    }
}

using Winnow.Impact.Changes;
using Winnow.Impact.Source;
using Winnow.Text;

namespace Winnow.Impact.Words;

/// <summary>The terms of a change: the names on its lines and around them, whole and word by word.</summary>
internal sealed class Query
{
    /// <summary>Beyond this many changed lines, a file's words say no more of what has changed.</summary>
    private const int MostLinesOfFile = 2_000;

    private readonly Dictionary<string, int> _numbers = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _lookup;

    public Query(Diff diff)
    {
        _lookup = _numbers.GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (ChangedFile file in diff.Files.Where(file => !file.IsCosmetic))
        {
            AddFile(file);
        }
    }

    public delegate void TermAction(ReadOnlySpan<char> term);

    public List<string> Terms { get; } = [];

    public static void ForEachTerm(ReadOnlySpan<char> text, TermAction take)
    {
        int start = 0;
        for (int end = 0; end <= text.Length; end++)
        {
            if (end < text.Length && Shape.IsWordCharacter(text[end]))
            {
                continue;
            }

            if (end > start)
            {
                ForEachWord(text[start..end], take);
            }

            start = end + 1;
        }
    }

    /// <summary>-1 for a term that the change does not have.</summary>
    public int NumberOf(ReadOnlySpan<char> term) => _lookup.TryGetValue(term, out int number) ? number : -1;

    private static void ForEachWord(ReadOnlySpan<char> name, TermAction take)
    {
        ReadOnlySpan<char> rest = name;
        int words = 0;
        while (WordSplitter.TryTake(ref rest, out ReadOnlySpan<char> word))
        {
            take(word);
            words++;
        }

        if (words > 1)
        {
            take(name.Trim('_'));
        }
    }

    private void AddFile(ChangedFile file)
    {
        Add(Path.GetFileNameWithoutExtension(file.Path));
        foreach (Edit edit in file.Edits ?? [])
        {
            Add(edit.Part.ToString());
        }

        IEnumerable<string>? lines = file.Hunks?.SelectMany(hunk => hunk.Removed.Concat(hunk.Added));
        foreach (string line in (lines ?? file.Now.Text?.Split('\n') ?? []).Take(MostLinesOfFile))
        {
            Add(line);
        }
    }

    private void Add(string text) => ForEachTerm(text, term =>
        {
            if (_lookup.TryAdd(term, Terms.Count))
            {
                Terms.Add(term.ToString());
            }
        });
}

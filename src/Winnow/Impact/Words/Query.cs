using Winnow.Impact.Changes;
using Winnow.Impact.Source;
using Winnow.Text;

namespace Winnow.Impact.Words;

/// <summary>The terms of a change, each with a weight: whole names, and the words in them.</summary>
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

    public List<double> Weights { get; } = [];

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
        Add(Path.GetFileNameWithoutExtension(file.Path), Knobs.Get("file", 1));
        foreach (Edit edit in file.Edits ?? [])
        {
            Add(edit.Part.Owner, Knobs.Get("owner", 1));
            Add(edit.Part.Name, Knobs.Get("name", 1));
        }

        if (file.Hunks is null)
        {
            Array.ForEach([.. file.Now.Text?.Split('\n').Take(MostLinesOfFile) ?? []], line =>
                Add(line, Knobs.Get("line", 1))
            );
            return;
        }

        foreach (Hunk hunk in file.Hunks)
        {
            var counts = new Dictionary<string, int>();
            foreach (string line in hunk.Removed.Take(MostLinesOfFile))
            {
                Add(line, Knobs.Get("line", 1));
                ForEachTerm(line, term => counts[term.ToString()] = counts.GetValueOrDefault(term.ToString()) + 1);
            }

            foreach (string line in hunk.Added.Take(MostLinesOfFile))
            {
                Add(line, Knobs.Get("line", 1));
                ForEachTerm(line, term => counts[term.ToString()] = counts.GetValueOrDefault(term.ToString()) - 1);
            }

            foreach (string term in counts.Where(c => c.Value != 0).Select(c => c.Key))
            {
                AddTerm(term, Knobs.Get("net", 1));
            }

            if (Knobs.Get("body", 0) > 0 && file.Now.Outline is { } outline)
            {
                foreach (
                    Definition d in outline.OnLine(hunk.Start + (hunk.Added.Count > 0 ? 1 : 0)).Where(d => d.IsFunction)
                )
                {
                    Add(outline.TextOf(d), Knobs.Get("body", 0));
                }
            }
        }
    }

    private void Add(ReadOnlySpan<char> text, double weight) => ForEachTerm(text, term => AddTerm(term, weight));

    private void AddTerm(ReadOnlySpan<char> term, double weight)
    {
        if (_lookup.TryAdd(term, Terms.Count))
        {
            Terms.Add(term.ToString());
            Weights.Add(0);
        }

        int number = _lookup[term];
        Weights[number] = Math.Max(Weights[number], weight);
    }
}

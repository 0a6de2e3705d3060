using Winnow.Impact.Source;

namespace Winnow.Impact.Changes;

/// <summary>A file that a change adds, removes or edits. A renamed one is removed and added.</summary>
/// <param name="tree">The project.</param>
/// <param name="path">From the project's folder.</param>
internal sealed class ChangedFile(SourceTree tree, string path)
{
    public string Path => path;

    public SourceFile Now => tree[path];

    public bool IsNew { get; init; }

    public bool IsGone { get; init; }

    /// <summary>Whether git has yet to be told of it.</summary>
    public bool IsUntracked { get; init; }

    /// <summary>Null where the lines are not known, so that all of it counts as changed.</summary>
    public List<Hunk>? Hunks { get; init; }

    /// <summary>Its outline before the change, where that can be had.</summary>
    public Outline? Before => field ??= TextBefore(Now.Text) is { } text ? Outline.Of(path, text) : null;

    /// <summary>How its parts differ. Null unless both versions can be outlined.</summary>
    public List<Edit>? Edits => field ??= FindEdits();

    /// <summary>Whether only its comments and layout have changed.</summary>
    public bool IsCosmetic => Edits is [];

    public bool Meets(int first, int last) => !IsCosmetic && (Hunks?.Exists(hunk => hunk.Meets(first, last)) ?? true);

    private List<Edit>? FindEdits()
    {
        if (Now.Outline is not { } after)
        {
            return null;
        }

        if (IsNew)
        {
            return Edit.Between([], after.Parts);
        }

        return Before is null ? null : Edit.Between(Before.Parts, after.Parts);
    }

    /// <summary>Null where the hunks do not fit the file, as when a filter of git's has come between.</summary>
    private string? TextBefore(string? text)
    {
        if (Hunks is null || text is null)
        {
            return null;
        }

        string[] lines = text.Split('\n');
        var before = new List<string>();
        int next = 0;
        foreach (Hunk hunk in Hunks)
        {
            if (hunk.Start < next || hunk.Start + hunk.Added.Count > lines.Length)
            {
                return null;
            }

            before.AddRange(lines[next..hunk.Start]);
            before.AddRange(hunk.Removed);
            next = hunk.Start + hunk.Added.Count;
        }

        return string.Join('\n', before.Concat(lines[next..])).TrimStart('\uFEFF');
    }
}

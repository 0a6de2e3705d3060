using Winnow.Impact.Source;

namespace Winnow.Impact.Changes;

internal enum EditKind
{
    Changed,
    Added,
    Removed,
}

/// <summary>How a part differs between two versions of its file.</summary>
internal sealed record Edit(PartName Part, EditKind Kind)
{
    public static List<Edit> Between(Part[] before, Part[] after)
    {
        ILookup<PartName, long> old = before.ToLookup(part => part.Name, part => part.Checksum);
        ILookup<PartName, long> current = after.ToLookup(part => part.Name, part => part.Checksum);
        HashSet<PartName> moved = Moved(before, after, name => old.Contains(name) && current.Contains(name));
        var edits = new List<Edit>();
        foreach (IGrouping<PartName, long> part in current)
        {
            if (!old.Contains(part.Key))
            {
                edits.Add(new Edit(part.Key, EditKind.Added));
            }
            else if (!part.SequenceEqual(old[part.Key]) || moved.Contains(part.Key))
            {
                edits.Add(new Edit(part.Key, EditKind.Changed));
            }
        }

        edits.AddRange(
            old.Where(part => !current.Contains(part.Key)).Select(part => new Edit(part.Key, EditKind.Removed))
        );
        return edits;
    }

    /// <summary>The order matters of fields, of an enum's members, and of what decorators register.</summary>
    private static HashSet<PartName> Moved(Part[] before, Part[] after, Func<PartName, bool> isInBoth)
    {
        return
        [
            .. InOrder(before).Zip(InOrder(after)).Where(pair => pair.First != pair.Second).Select(pair => pair.Second),
        ];

        IEnumerable<PartName> InOrder(Part[] parts) =>
            parts
                .Select(part => part.Name)
                .Where(name => name.Kind is PartKind.Statement or PartKind.Decoration && isInBoth(name));
    }
}

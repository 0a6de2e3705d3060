using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>A name in code, or in a string that may be looked up or formatted.</summary>
/// <param name="Site">The definition that holds it.</param>
/// <param name="Name">The name.</param>
/// <param name="Index">Where it is in the text.</param>
internal sealed record Mention(Site Site, string Name, int Index)
{
    public bool IsInImport
    {
        get
        {
            ReadOnlySpan<char> before = Site.Outline.Shape.AsSpan(..Index);
            ReadOnlySpan<char> line = before[(before.LastIndexOf('\n') + 1)..].TrimStart();
            return Site.Name.Kind == PartKind.Import || line.StartsWith("import ") || line.StartsWith("from ");
        }
    }

    /// <summary>Whether a bracket follows it, as in a call or a header.</summary>
    public bool IsCall => Site.Outline.Shape.AsSpan(Index + Name.Length) is ['(', ..];

    /// <summary>Whether it may be an attribute of something: it follows a dot, or is in a string.</summary>
    public bool IsAttribute =>
        Site.Outline.Shape[Index] == Shape.Quoted || Site.Outline.Shape.AsSpan(..Index).TrimEnd() is [.., '.'];
}

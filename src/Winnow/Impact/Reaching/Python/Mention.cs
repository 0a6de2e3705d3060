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
        Site.Outline.Shape[Index] == Shape.Quoted
            ? !CallsInField
            : Site.Outline.Shape.AsSpan(..Index).TrimEnd() is [.., '.'];

    /// <summary>Whether it is a method of a string, as in <c>", ".join</c>.</summary>
    public bool IsOfLiteral => Site.Outline.Shape.AsSpan(..Index) is [.., Shape.Quoted, '.'];

    /// <summary>Whether a function has it, and not as its own name, a parameter or what is assigned to.</summary>
    public bool IsUse
    {
        get
        {
            ReadOnlySpan<char> before = Site.Outline.Shape.AsSpan(..Index);
            ReadOnlySpan<char> after = Site.Outline.Shape.AsSpan(Index + Name.Length).TrimStart();
            bool isParameter = IsInHeader && before.TrimEnd() is [.., '(' or ',' or '*'] && after is [':', ..];
            return Site.Definition.IsFunction
                && !before.EndsWith("def ")
                && !isParameter
                && after is not ['=', not '=', ..];
        }
    }

    /// <summary>Whether it comes before the body of its definition.</summary>
    public bool IsInHeader =>
        !Site.Outline.Shape.AsSpan(Site.Definition.Start..Index).Contains(":\n", StringComparison.Ordinal);

    /// <summary>As in <c>f"{type(x)}"</c>.</summary>
    private bool CallsInField =>
        Site.Outline.Text[Index - 1] == '{' && Site.Outline.Text.AsSpan(Index + Name.Length) is ['(', ..];
}

using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>An edit of a part in one of a recording's modules.</summary>
/// <param name="File">The module's number.</param>
/// <param name="Part">The part.</param>
/// <param name="Kind">What became of it.</param>
/// <param name="Cause">Where the edit comes from.</param>
internal sealed record ModuleEdit(int File, PartName Part, EditKind Kind, Cause Cause)
{
    /// <summary>The part's definitions before the edit. Null where they are not known.</summary>
    public Site[]? Old { get; init; }

    public Site[] Now { get; init; } = [];

    public IEnumerable<Site> Versions => Now.Concat(Old ?? []);

    public bool IsOfTest => Part.Name.StartsWith("test", StringComparison.OrdinalIgnoreCase);
}

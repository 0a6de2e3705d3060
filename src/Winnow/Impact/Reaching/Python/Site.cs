using System.Buffers;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>A definition in one of a recording's modules, as it is now.</summary>
/// <param name="File">The module's number among the recording's files.</param>
/// <param name="Outline">Its outline.</param>
/// <param name="Definition">The definition.</param>
internal sealed record Site(int File, Outline Outline, Definition Definition)
{
    public static SearchValues<string> EndsOfSignature { get; } =
        SearchValues.Create(["):", ") ->"], StringComparison.Ordinal);

    public PartName Name => Definition.Name;

    public ReadOnlySpan<char> Code => Outline.ShapeOf(Definition);

    public bool IsDecoratedWith(string word) =>
        Definition.Decoration is { } decorators && Outline.ShapeOf(decorators).Contains(word, StringComparison.Ordinal);
}

using Winnow.Impact.Source;

namespace Winnow.Impact.Words;

/// <summary>Where a test is written.</summary>
/// <param name="File">Its file, which has text.</param>
/// <param name="Definition">Its function or class; null where it is all of the file.</param>
internal sealed record TestSource(SourceFile File, Definition? Definition)
{
    public ReadOnlySpan<char> Text => Definition is null ? File.Text : File.Outline!.TextOf(Definition);
}

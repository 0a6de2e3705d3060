using Winnow.Impact.Source;

namespace Winnow.Impact.Map;

/// <summary>Some lines of a source file.</summary>
/// <param name="File">Its full path.</param>
/// <param name="First">The first line, from 1.</param>
/// <param name="Last">The last line.</param>
internal sealed record SourceLines(string File, int First, int Last);

/// <summary>A method, a type or any other piece of compiled code.</summary>
/// <param name="Part">
/// Its name, of the kind <see cref="PartKind.Function"/>, and its checksum. Both must be the same on every machine and
/// at every path. Parts may share a name, as overloads do, and are then told apart by their checksums.
/// </param>
/// <param name="Lines">Where it comes from, if that is known.</param>
internal sealed record CompiledPart(Part Part, SourceLines? Lines);

/// <summary>
/// An assembly or the like, as it is built now. Its checksums decide what has changed, so a test must be recorded as
/// using every part whose change could bear on it.
/// </summary>
/// <param name="Name">Its name in the map, such as <c>Shop.dll (net10.0)</c>.</param>
/// <param name="Parts">Its parts.</param>
internal sealed record CompiledCode(string Name, CompiledPart[] Parts);

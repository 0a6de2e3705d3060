using Winnow.Impact.Source;

namespace Winnow.Impact.Map;

/// <summary>How a file is divided into parts. The numbers are stored.</summary>
internal enum FileForm : byte
{
    /// <summary>One part, which is all of it.</summary>
    Plain,

    /// <summary>One part, which is the names in a folder.</summary>
    Folder,

    /// <summary>The parts of its <see cref="Outline"/>.</summary>
    Source,

    /// <summary>The parts of <see cref="CompiledCode"/>.</summary>
    Compiled,
}

/// <summary>A file as it was when tests were mapped, with all its parts, used or not.</summary>
/// <param name="path">From the project's folder, or the name of compiled code.</param>
/// <param name="form">How it is divided.</param>
/// <param name="checksum">That of the whole.</param>
/// <param name="count">How many parts it has.</param>
/// <param name="parts">Gives them. Those of a file that has not changed are seldom needed.</param>
internal sealed class MappedFile(string path, FileForm form, long checksum, int count, Func<Part[]> parts)
{
    public MappedFile(string path, FileForm form, long checksum, Part[] parts)
        : this(path, form, checksum, parts.Length, () => parts) { }

    public string Path => path;

    public FileForm Form => form;

    public long Checksum => checksum;

    public int Count => count;

    public Part[] Parts => field ??= parts();

    public MappedFile At(string otherPath) => new(otherPath, form, checksum, count, parts);

    public static MappedFile Undivided(string path, FileForm form, long checksum) =>
        new(path, form, checksum, [new Part(PartName.Whole, checksum)]);
}

namespace Winnow.Impact.Source;

/// <summary>What a part of a file is. The numbers are stored.</summary>
internal enum PartKind : byte
{
    /// <summary>All of a file, or the names in a folder.</summary>
    Whole,

    /// <summary>A function or method with its signature, or any part of compiled code.</summary>
    Function,

    /// <summary>A function within another, whose own checksum tells when one comes or goes.</summary>
    Inner,

    /// <summary>A class's name and bases.</summary>
    Class,

    /// <summary>The decorators of the function or class of the same name, which may register it somewhere.</summary>
    Decoration,

    /// <summary>The same for decorators that are known to do no more than wrap or mark it.</summary>
    Wrapping,

    /// <summary>The docstring of a module, a class or a function.</summary>
    Docstring,

    /// <summary>Code outside functions. It is named by what it assigns, and has no name if that is unclear.</summary>
    Statement,

    /// <summary>One name that a module imports.</summary>
    Import,

    /// <summary>One name that a module lists in <c>__all__</c>.</summary>
    Export,
}

/// <summary>What a part is known by in every version of its file. Overloads share one.</summary>
/// <param name="Owner">The classes and functions around it, between dots; empty at the top of a file.</param>
/// <param name="Name">Its own name. A statement that assigns several has them all, between spaces.</param>
/// <param name="Kind">What it is.</param>
internal sealed record PartName(string Owner, string Name, PartKind Kind)
{
    public static PartName Whole { get; } = new("", "", PartKind.Whole);

    /// <summary>The class that is the owner of other parts.</summary>
    public static PartName OfClass(string fullName)
    {
        int dot = fullName.LastIndexOf('.');
        return new PartName(fullName[..Math.Max(0, dot)], fullName[(dot + 1)..], PartKind.Class);
    }

    public override string ToString() => Owner == "" || Name == "" ? Owner + Name : $"{Owner}.{Name}";
}

/// <summary>A piece of a file in one version. Comments and layout leave its checksum as it is.</summary>
internal sealed record Part(PartName Name, long Checksum);

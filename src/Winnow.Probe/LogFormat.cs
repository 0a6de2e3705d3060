namespace Winnow.Probe;

/// <summary>
/// What the probe and winnow agree on. A log is a row of 32-bit numbers, and a zero ends it. A hit is the number of a
/// scope and an id. Any other record is a <see cref="RecordKind"/>, a scope, an id, and a text with its length first.
/// </summary>
internal static class LogFormat
{
    /// <summary>The file beside the probe. Its lines are the number of ids and the folder for logs.</summary>
    public const string SettingsFile = "Winnow.Probe.settings";

    /// <summary>The scope of code that runs on behalf of no known caller.</summary>
    public const int StrayScope = 1;
}

/// <summary>They are negative, so that none is the number of a scope.</summary>
internal enum RecordKind
{
    /// <summary>A scope for a method that the test framework called. The text names its object's type.</summary>
    Entry = -1,

    /// <summary>A scope for a static constructor.</summary>
    Initializer = -2,

    /// <summary>A scope for the calls whose results a method keeps.</summary>
    Cache = -3,

    /// <summary>The text is the path of a file that was opened or looked for.</summary>
    File = -4,

    /// <summary>The text is the path of a folder that was listed.</summary>
    Folder = -5,

    /// <summary>The text is the path of a folder that may have been listed with all below it.</summary>
    Tree = -6,

    /// <summary>The text is the path of an assembly that was loaded.</summary>
    Assembly = -7,
}

namespace Winnow;

/// <summary>Why a history's file cannot be used.</summary>
internal enum FileFault
{
    /// <summary>The file system would not let it be opened or written.</summary>
    Refused,

    Damaged,

    /// <summary>A statement failed that never should, as it may in a damaged file.</summary>
    Unexpected,
}

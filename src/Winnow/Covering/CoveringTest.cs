namespace Winnow.Covering;

/// <summary>What a <see cref="CoverFile"/> says about one test.</summary>
internal sealed class CoveringTest
{
    /// <summary>The numbers of the items that it covers.</summary>
    public HashSet<int> Items { get; } = [];

    /// <summary>Null if the file gives none.</summary>
    public double? Cost { get; set; }

    /// <summary>The source file that holds it, where that is given apart from its name.</summary>
    public string? File { get; set; }
}

namespace Winnow.Impact.Map;

/// <summary>What one test used.</summary>
/// <param name="Test">The test's id.</param>
/// <param name="Own">What it used as it ran.</param>
/// <param name="Shared">What ran once for several tests, such as a fixture or an import.</param>
internal sealed record Footprint(string Test, PartSet Own, PartSet[] Shared);

/// <summary>
/// What tests used in one mapped run, on one version of the project. Its parts are numbered through its files in turn.
/// </summary>
/// <param name="Time">When it was made. Of a test's footprints, the latest counts.</param>
/// <param name="Files">The files that were loaded or read.</param>
/// <param name="Tests">Each test's footprint.</param>
internal sealed record Recording(DateTimeOffset Time, MappedFile[] Files, Footprint[] Tests)
{
    /// <summary>What all its tests rely on.</summary>
    public PartSet[] Common { get; init; } = [];

    /// <summary>The extensions of the source files that it would hold if any test used them.</summary>
    public string[] Languages { get; init; } = [];

    /// <summary>
    /// The ends of the paths of modules that were loaded from outside the project, or not found, less the extension.
    /// </summary>
    public string[] Installed { get; init; } = [];

    /// <summary>The number of each file's first part, and then how many parts there are.</summary>
    public int[] FirstParts()
    {
        int[] first = new int[Files.Length + 1];
        for (int file = 0; file < Files.Length; file++)
        {
            first[file + 1] = first[file] + Files[file].Count;
        }

        return first;
    }
}

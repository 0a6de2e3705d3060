namespace Winnow.Ranking.Auto;

/// <summary>The changed file that has most to do with a test. The default value stands for none.</summary>
/// <param name="Path">The file, or null.</param>
/// <param name="Strength">How much it has to do with the test, from 0 to 1.</param>
internal readonly record struct RelatedFile(string? Path, float Strength);

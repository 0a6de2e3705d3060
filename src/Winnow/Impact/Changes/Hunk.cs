namespace Winnow.Impact.Changes;

/// <summary>Some lines of a file that have replaced others. Either side may be empty.</summary>
/// <param name="Start">How many lines of the file now come before it.</param>
/// <param name="Removed">The lines that were there.</param>
/// <param name="Added">The lines that are there now.</param>
internal sealed record Hunk(int Start, List<string> Removed, List<string> Added)
{
    /// <summary>Whether it lies on these lines, which count from 1, or has removed some between them.</summary>
    public bool Meets(int first, int last) =>
        Added.Count == 0 ? first <= Start && Start < last : first <= Start + Added.Count && Start < last;
}

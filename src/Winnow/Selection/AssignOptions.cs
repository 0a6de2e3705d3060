namespace Winnow.Selection;

/// <summary>How an assignment problem is solved.</summary>
/// <param name="Seed">Seeds the annealing.</param>
/// <param name="TimeLimit">
/// Wall time for CP-SAT on a problem of any size. Without it, only small ones get a fixed amount of its work.
/// </param>
/// <param name="Exact">False to do without CP-SAT, for an answer that is only needed for comparison.</param>
internal sealed record AssignOptions(
    int Seed = SeededRandom.DefaultSeed,
    TimeSpan? TimeLimit = null,
    bool Exact = true
);

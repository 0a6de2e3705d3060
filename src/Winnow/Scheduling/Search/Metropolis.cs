namespace Winnow.Scheduling.Search;

/// <summary>The rule by which simulated annealing accepts a move that makes things worse.</summary>
internal static class Metropolis
{
    /// <summary>
    /// Draws by how much a move may raise the cost. A rise is within it with the chance exp(-rise / temperature).
    /// </summary>
    public static double AllowedRise(double temperature, ref SeededRandom random) =>
        -temperature * Math.Log(1 - random.Fraction());
}

namespace Winnow.Selection;

/// <summary>
/// Chooses a cycle's assignment so that, over many cycles, each task visits every agent that it suits. A strategy turns
/// each option's profit and past into a value, and the assignment with the most value is taken.
/// </summary>
internal static class Rotation
{
    /// <summary>
    /// The assignment. Its value and bound are of what the strategy maximised, which need not be profit.
    /// </summary>
    public static Assignment Choose(RotationCycle cycle, RotationSettings settings, AssignOptions options)
    {
        if (settings.Strategy == RotationSettings.Auto)
        {
            return new AutoStrategy(cycle, settings, options).Choose();
        }

        double[] values = PublishedStrategies.Values(cycle, settings);
        return Assigner.Solve(cycle.WithValues(values, settings.Limited), options);
    }
}

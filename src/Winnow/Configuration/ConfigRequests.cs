using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Configuration;

/// <summary>Where every plan starts, whether a command or a library user asks for it.</summary>
internal static class ConfigRequests
{
    /// <summary>What the configuration asks of a plan. The suite and the budget are still to be set.</summary>
    /// <param name="config">The configuration.</param>
    /// <param name="workers">A number of interchangeable agents to use in place of the configured ones.</param>
    public static PlanRequest ToRequest(this Config config, int? workers)
    {
        Lab lab = workers is { } count ? config.Lab.WithWorkers(count) : config.Lab;
        return new PlanRequest([], lab)
        {
            Ranker = config.Ranker,
            Rotation = config.Rotation,
            Order = config.Order,
        };
    }
}

namespace Winnow.Planning;

/// <summary>Settings for <see cref="Planner.Plan(IEnumerable{string}, PlanOptions)"/>.</summary>
public sealed class PlanOptions
{
    /// <summary>The time allowed. Without one, every test is planned.</summary>
    public Budget? Budget { get; init; }

    /// <summary>A number of interchangeable agents, which replace any in <see cref="ConfigFile"/>.</summary>
    public int? Agents { get; init; }

    /// <summary>The history to learn from. By default, and where the file does not exist, all tests are new.</summary>
    public string? Store { get; init; }

    /// <summary>A winnow.toml with agents, resources and rules. By default there is one agent and no rule.</summary>
    public string? ConfigFile { get; init; }
}

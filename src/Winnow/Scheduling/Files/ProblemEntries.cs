namespace Winnow.Scheduling.Files;

/// <summary>What a problem file states, by name and not yet checked. Each entry has its line, for errors.</summary>
internal sealed record ProblemEntries(List<TestEntry> Tests, List<AgentEntry> Agents, List<ResourceEntry> Resources);

/// <summary>A test as a problem file states it. No agents means any.</summary>
internal sealed record TestEntry(int Line, string Id, double Seconds, string[] Agents, string[] Resources)
{
    public string[] After { get; init; } = [];

    public string? Group { get; init; }

    public double Priority { get; init; }
}

internal sealed record AgentEntry(int Line, string Name)
{
    /// <summary>The line of an agent that is given in place of the file's.</summary>
    public const int NoLine = 0;
}

internal sealed record ResourceEntry(int Line, string Name, double Capacity)
{
    /// <summary>Unless it is said otherwise, a resource serves one test at a time.</summary>
    public const double DefaultCapacity = 1;
}

namespace Winnow.Configuration;

/// <summary>A machine, robot or worker that runs one batch of tests at a time.</summary>
internal sealed record Agent(string Name)
{
    public string[] Tags { get; init; } = [];

    /// <summary>Variables set for the tests that it runs.</summary>
    public IReadOnlyDictionary<string, string> Environment { get; init; } = new Dictionary<string, string>();
}

/// <summary>Equipment that at most <paramref name="Capacity"/> tests may use at once.</summary>
internal sealed record Resource(string Name, int Capacity = 1);

/// <summary>What the tests that match a pattern need.</summary>
internal sealed record Rule(Wildcard Match, Place Place)
{
    public string[] Needs { get; init; } = [];

    public string[] Uses { get; init; } = [];

    public bool Always { get; init; }

    public TimeSpan? Timeout { get; init; }
}

/// <summary>The agents, the equipment they share, and the rules that tie tests to both.</summary>
internal sealed record Lab(IReadOnlyList<Agent> Agents, IReadOnlyList<Resource> Resources, IReadOnlyList<Rule> Rules)
{
    public const int MostAgents = 10_000;

    /// <summary>One worker and no rules.</summary>
    public static Lab Plain { get; } = new(Workers(1), [], []);

    /// <summary>Agents that differ in name only.</summary>
    public static Agent[] Workers(int count) => count is >= 1 and <= MostAgents
        ? [.. Enumerable.Range(1, count).Select(number => new Agent($"agent-{number}"))]
        : throw new InputException($"there cannot be {count} agents", $"give a number from 1 to {MostAgents}");
}

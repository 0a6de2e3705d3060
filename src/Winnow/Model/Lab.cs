using Winnow.Text;

namespace Winnow.Model;

/// <summary>A machine, robot or worker that runs one batch of tests at a time.</summary>
internal sealed record Agent(string Name)
{
    public string[] Tags { get; init; } = [];

    /// <summary>Its wall time, in place of the general budget.</summary>
    public TimeSpan? Budget { get; init; }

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

    /// <summary>The tests that must end first.</summary>
    public Wildcard[] After { get; init; } = [];

    /// <summary>Whether all the tests run on one agent.</summary>
    public bool Together { get; init; }

    public TimeSpan? Timeout { get; init; }
}

/// <summary>The agents, the equipment they share, and the rules that tie tests to both.</summary>
internal sealed record Lab(IReadOnlyList<Agent> Agents, IReadOnlyList<Resource> Resources, IReadOnlyList<Rule> Rules)
{
    public const int MostAgents = 10_000;

    /// <summary>One worker and no rules.</summary>
    public static Lab Plain { get; } = new(Workers(1), [], []);

    /// <summary>Whether the agents are machines of their own, over which tests rotate, and not interchangeable workers.</summary>
    public bool Named { get; init; }

    /// <summary>Agents that are unavailable for this cycle, and so not among <see cref="Agents"/>.</summary>
    public IReadOnlyList<Agent> Absent { get; init; } = [];

    /// <summary>Whether the agents are on machines that share no lock, so that tests with a resource in common must stay on one.</summary>
    public bool Apart { get; init; }

    /// <summary>The lab as a machine with only these of its agents sees it.</summary>
    public Lab Only(string[] names)
    {
        RequireKnown(names);
        return Without(Agents.Select(agent => agent.Name).Except(names).ToHashSet());
    }

    public Lab WithWorkers(int count) => this with { Agents = Workers(count), Named = false, Absent = [] };

    public Lab Without(IReadOnlyCollection<string> names)
    {
        RequireKnown(names);
        ILookup<bool, Agent> away = Agents.ToLookup(agent => names.Contains(agent.Name));
        return !away[false].Any()
            ? throw new InputException("no agent is available", "make at least one available")
            : this with
            {
                Agents = [.. away[false]],
                Absent = [.. Absent, .. away[true]],
            };
    }

    /// <summary>Agents that differ in name only.</summary>
    public static Agent[] Workers(int count) =>
        count is >= 1 and <= MostAgents
            ? [.. Enumerable.Range(1, count).Select(number => new Agent($"agent-{number}"))]
            : throw new InputException($"there cannot be {count} agents", $"give a number from 1 to {MostAgents}");

    private void RequireKnown(IEnumerable<string> names)
    {
        string[] known = [.. Agents.Concat(Absent).Select(agent => agent.Name)];
        if (names.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new InputException($"there is no agent {Wording.Quote(unknown)}", Wording.Suggest(unknown, known));
        }
    }
}

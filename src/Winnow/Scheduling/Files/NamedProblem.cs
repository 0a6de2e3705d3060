using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>A problem, and the names behind its numbers.</summary>
internal sealed record NamedProblem(ScheduleProblem Problem, string[] Tests, string[] Agents, string[] Resources)
{
    /// <summary>How many of a bottleneck's agents or resources its description names.</summary>
    private const int MostNamed = 5;

    /// <summary>What the bound rests on, as a phrase.</summary>
    public string Describe(Bound bound)
    {
        string[] names = Subjects(bound);
        return bound.Kind switch
        {
            BottleneckKind.Test => $"the length of {Wording.Some(names)}",
            BottleneckKind.Chain => $"the chain of tests that ends with {Wording.Some(names)}",
            BottleneckKind.Resource => $"the resource {Wording.Some(names)}",
            BottleneckKind.Agents when names.Length == Agents.Length =>
                $"the amount of work for {Wording.Count(Agents.Length, "agent")}",
            BottleneckKind.Agents => $"the work that only {Wording.Some(names, MostNamed)} can do",
            BottleneckKind.Conflicts => $"tests that cannot overlap, as they share {Wording.Some(names, MostNamed)}",
            _ => "how the tests fit together, and no single test, agent or resource",
        };
    }

    /// <summary>The names of the tests, agents or resources that the bound rests on.</summary>
    public string[] Subjects(Bound bound)
    {
        string[] names = bound.Kind switch
        {
            BottleneckKind.Test or BottleneckKind.Chain => Tests,
            BottleneckKind.Agents => Agents,
            _ => Resources,
        };
        return Array.ConvertAll(bound.Subjects, subject => names[subject]);
    }
}

namespace Winnow.Model;

/// <summary>A machine, robot or worker that runs one batch of tests at a time.</summary>
internal sealed record Agent(string Name)
{
    public string[] Tags { get; init; } = [];

    /// <summary>Its wall time, in place of the general budget.</summary>
    public TimeSpan? Budget { get; init; }

    /// <summary>Variables set for the tests that it runs.</summary>
    public IReadOnlyDictionary<string, string> Environment { get; init; } = new Dictionary<string, string>();

    public bool HasAll(IEnumerable<string> tags) => tags.All(Tags.Contains);
}

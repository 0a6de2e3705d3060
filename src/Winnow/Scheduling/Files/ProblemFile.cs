using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>Reads a scheduling problem from JSON, CSV or CSPLib's Prolog facts.</summary>
internal static class ProblemFile
{
    /// <param name="path">The file.</param>
    /// <param name="agents">Agents in place of the file's, if any.</param>
    /// <param name="capacities">Capacities in place of the file's.</param>
    /// <param name="warn">Takes warnings.</param>
    public static NamedProblem Read(
        string path,
        string[] agents,
        IReadOnlyDictionary<string, int> capacities,
        Action<string> warn
    )
    {
        ProblemEntries entries = ReadEntries(path, warn);
        RejectUnknownResources(path, capacities.Keys, entries.Resources);
        entries = entries with { Resources = WithCapacities(entries.Resources, capacities) };
        if (agents.Length > 0)
        {
            entries = entries with { Agents = [.. agents.Select(name => new AgentEntry(AgentEntry.NoLine, name))] };
        }

        return ProblemBuilder.Build(path, entries);
    }

    private static ProblemEntries ReadEntries(string path, Action<string> warn)
    {
        string text = TextFile.ReadAll(path, warn, TableProblemReader.Columns);
        return Sniff.Of(path, text) switch
        {
            Syntax.Json => JsonProblemReader.Read(path, text),
            Syntax.Prolog => PrologProblemReader.Read(path, text),
            _ => TableProblemReader.Read(path, text, warn),
        };
    }

    private static void RejectUnknownResources(string path, IEnumerable<string> names, List<ResourceEntry> resources)
    {
        string[] known = [.. resources.Select(resource => resource.Name)];
        string? unknown = names.Except(known).FirstOrDefault();
        if (unknown is null)
        {
            return;
        }

        string remedy = known.Length == 0 ? "leave out its capacity" : Wording.Suggest(unknown, known);
        throw new InputException(path, $"there is no resource {Wording.Quote(unknown)}", remedy);
    }

    private static List<ResourceEntry> WithCapacities(
        List<ResourceEntry> resources,
        IReadOnlyDictionary<string, int> capacities
    )
    {
        var changed = new List<ResourceEntry>();
        foreach (ResourceEntry resource in resources)
        {
            bool given = capacities.TryGetValue(resource.Name, out int capacity);
            changed.Add(given ? resource with { Capacity = capacity } : resource);
        }

        return changed;
    }
}

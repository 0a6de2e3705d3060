using System.Collections.Concurrent;
using Winnow.Impact.Changes;
using Winnow.Impact.Map;
using Winnow.Model;

namespace Winnow.Impact;

/// <summary>A change, and what is to be found out about it.</summary>
/// <param name="Diff">The change.</param>
internal sealed record ImpactRequest(Diff Diff)
{
    private readonly ConcurrentDictionary<string, ChangedFile?> _byFullPath = [];

    /// <summary>Whether all the tests that it can reach are wanted, and not just the likeliest.</summary>
    public bool SeeksAffected { get; init; }

    /// <summary>Files that the user vouches have no bearing on any test, unless one is seen to use them.</summary>
    public IReadOnlyList<Wildcard> Ignored { get; init; } = [];

    /// <summary>Gives what the runner has built, which is read only if the map speaks of it.</summary>
    public Func<IReadOnlyList<CompiledCode>> ReadCompiled { get; init; } = () => [];

    /// <summary>By name.</summary>
    public Dictionary<string, CompiledCode> Compiled =>
        field ??= ReadCompiled().DistinctBy(code => code.Name).ToDictionary(code => code.Name);

    public bool Ignores(string path) => Ignored.Any(pattern => pattern.Matches(path));

    /// <summary>The changed file at a full path, if there is one.</summary>
    public ChangedFile? ChangedAt(string fullPath) => _byFullPath.GetOrAdd(fullPath, _ =>
        {
            string path = Diff.Tree.Relative(fullPath);
            return Diff.Files.FirstOrDefault(file => file.Path == path);
        });
}

using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Shards;

/// <summary>The file in which a running shard will leave its <see cref="ShardResults"/>.</summary>
internal sealed class ShardFile(string path, Cycle cycle, ShardPart part)
{
    /// <summary>
    /// Chooses the path, and removes the file of an earlier try or build, which would otherwise vouch for this one if
    /// it died.
    /// </summary>
    public static string Clear(RunRequest request, string agent)
    {
        string? named = request.Machine.ResultsFile;
        string folder = named is null ? request.ResultsFolder : Path.GetDirectoryName(Path.GetFullPath(named))!;
        OutputFile.MakeFolder(folder, ignoredByGit: named is null);
        string path = named ?? Path.Join(folder, $"{Uri.EscapeDataString(agent)}.json");
        if (ShardResults.IsOne(path))
        {
            File.Delete(path);
        }

        return path;
    }

    public void Save(RunResult result, ImpactMap map, RunContext context)
    {
        var results = new ShardResults(path, cycle, part.Lab.AgentNames, part.Plan, result, context.Clock.GetUtcNow())
        {
            Shard = context.Request.Machine.Shard,
            Map = map,
        };
        results.Save();
        context.Observer.Inform(
            $"Results are in {path}. "
                + "Give all the shards' files to 'winnow record', which checks that every test ran somewhere."
        );
    }
}

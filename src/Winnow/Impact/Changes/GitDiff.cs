using Winnow.Impact.Source;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Impact.Changes;

/// <summary>
/// Asks git what differs from where this branch left a revision, uncommitted and untracked files included.
/// </summary>
internal static class GitDiff
{
    /// <summary>With more changed files than this, each counts as changed throughout.</summary>
    private const int MostFilesRead = 2_000;

    /// <summary>Each option overrides a setting of the user's that would change what is printed.</summary>
    private static readonly string[] DiffCommand =
    [
        .. $"-c core.quotePath=false -c core.bigFileThreshold={SourceFile.MostTextBytes} diff".Split(' '),
        .. "--no-renames --no-relative --no-ext-diff --no-textconv --no-color --no-prefix".Split(' '),
        .. "--submodule=short --ignore-submodules=untracked".Split(' '),
    ];

    /// <param name="root">The project's folder.</param>
    /// <param name="since">A revision, or <see cref="BaseRevision.Auto"/>.</param>
    public static async Task<Diff> ReadAsync(string root, string since)
    {
        string mergeBase = await BaseRevision.FindAsync(root, since, Environment.GetEnvironmentVariable);
        try
        {
            return await CompareAsync(new SourceTree(root), mergeBase);
        }
        catch (RunnerException error)
        {
            throw BaseRevision.CannotCompare(since, error.Output, "fetch the files of that revision");
        }
    }

    private static async Task<Diff> CompareAsync(SourceTree tree, string mergeBase)
    {
        Task<string> tracked = Git.RunAsync(tree.Root, ["ls-files", "-z"]);
        Task<string> way = Git.RunAsync(tree.Root, ["rev-parse", "--show-cdup"]);
        Task<string> others = Git.RunAsync(
            tree.Root,
            [.. "ls-files --others --exclude-standard --full-name -z :/".Split(' ')]
        );
        string[] statuses = Paths(
            await Git.RunAsync(tree.Root, [.. DiffCommand, "--name-status", "-z", mergeBase, "--"])
        );
        string[][] entries = [.. statuses.Chunk(2)];
        Dictionary<string, List<Hunk>> hunks = entries.Length is 0 or > MostFilesRead
            ? []
            : await HunksAsync(tree, mergeBase);
        string toTop = (await way).TrimEnd('\n');
        string[] untracked = Paths(await others);

        // A file that was taken out of the index, and is still there, is listed both ways.
        ChangedFile[] files =
        [
            .. entries
                .Select(entry => Tracked(entry[0], entry[1]))
                .Concat(untracked.Select(Untracked))
                .DistinctBy(file => file.Path),
        ];
        string[] projectFiles =
        [
            .. Paths(await tracked),
            .. files.Where(file => file.IsUntracked).Select(file => file.Path),
        ];
        return new Diff(tree, files, projectFiles)
        {
            Names = [.. entries.Select(entry => entry[1]).Union(untracked).Order(StringComparer.Ordinal)],
        };

        ChangedFile Tracked(string status, string name) =>
            new(tree, tree.Relative(toTop + name))
            {
                IsNew = status == "A",
                IsGone = status == "D",
                Hunks = status is "A" or "D" or "M" ? hunks.GetValueOrDefault(name) : null,
            };

        ChangedFile Untracked(string name) =>
            new(tree, tree.Relative(toTop + name)) { IsNew = true, IsUntracked = true };
    }

    private static async Task<Dictionary<string, List<Hunk>>> HunksAsync(SourceTree tree, string mergeBase)
    {
        string[] command = [.. DiffCommand, "--unified=0", "--inter-hunk-context=0", mergeBase, "--"];
        return Patch.Read(await Git.RunAsync(tree.Root, command));
    }

    /// <summary>Splits what a command prints with <c>-z</c>.</summary>
    private static string[] Paths(string output) => output.Split('\0', StringSplitOptions.RemoveEmptyEntries);
}

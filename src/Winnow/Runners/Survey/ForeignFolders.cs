using Winnow.Processes;

namespace Winnow.Runners.Survey;

/// <summary>Tells the folders that lie in a project, but are not its own work.</summary>
/// <param name="root">The project's folder.</param>
internal sealed class ForeignFolders(string root)
{
    private static readonly string[] ListIgnored =
    [
        "ls-files",
        "-z",
        "--others",
        "--ignored",
        "--exclude-standard",
        "--directory",
    ];

    /// <summary>What git ignores, from the root. A folder ends in a slash.</summary>
    private HashSet<string> Ignored =>
        field ??= [.. Git.TryRunAsync(root, ListIgnored).GetAwaiter().GetResult()?.Split('\0') ?? []];

    /// <summary>Why the tests in a folder are not the project's, in words that follow "because"; else null.</summary>
    public string? DoubtOf(string folder)
    {
        List<string> folders = OwnFiles.Upwards(folder).FindAll(each => each != Suite.Root);
        if (folders.Exists(each => Path.Exists(Path.Join(root, each, ".git"))))
        {
            return "they belong to another repository, such as a submodule";
        }

        if (folder.Contains("{{", StringComparison.Ordinal))
        {
            return "they seem to belong to a template";
        }

        return folders.Exists(each => Ignored.Contains($"{each}/")) ? "git ignores their folder" : null;
    }
}

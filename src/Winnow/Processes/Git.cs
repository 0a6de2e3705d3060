using Winnow.Model;
using Winnow.Text;

namespace Winnow.Processes;

/// <summary>What git knows of a folder.</summary>
internal static class Git
{
    /// <summary>
    /// The files that differ from where this branch left a revision, uncommitted and untracked ones included.
    /// </summary>
    public static async Task<List<string>> ChangesAsync(string folder, string since)
    {
        try
        {
            string mergeBase = await RunAsync(folder, ["merge-base", "--end-of-options", since, "HEAD"]);
            string changed = await RunAsync(
                folder,
                ["diff", "--name-only", "--no-renames", "--no-relative", "-z", mergeBase.Trim(), "--"]
            );
            string untracked = await RunAsync(
                folder,
                ["ls-files", "--others", "--exclude-standard", "--full-name", "-z", ":/"]
            );
            return [.. Paths(changed), .. Paths(untracked)];
        }
        catch (RunnerException error)
        {
            // merge-base fails without a word where there is no common ancestor.
            string reason = error.Output is "" ? "they share no history" : error.Output.Split('\n')[0];
            throw new InputException(
                $"git cannot compare with {Wording.Quote(since)}: {reason}",
                "name a branch or commit, and in a shallow clone fetch more history"
            );
        }
    }

    /// <summary>The checked-out commit, or null without git or a repository.</summary>
    public static async Task<string?> HeadAsync(string folder)
    {
        try
        {
            string commit = await RunAsync(folder, ["rev-parse", "--verify", "--quiet", "HEAD"]);
            return commit.Trim();
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            return null;
        }
    }

    private static Task<string> RunAsync(string folder, string[] arguments) =>
        ChildProcess.ReadAsync(new Launch(["git", .. arguments], folder), "git", CancellationToken.None);

    /// <summary>Splits what a command prints with <c>-z</c>.</summary>
    private static string[] Paths(string output) => output.Split('\0', StringSplitOptions.RemoveEmptyEntries);
}

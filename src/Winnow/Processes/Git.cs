using Winnow.Model;

namespace Winnow.Processes;

/// <summary>What git knows of a folder.</summary>
internal static class Git
{
    /// <summary>The files that differ from where this branch left a revision, uncommitted and untracked ones included.</summary>
    public static async Task<List<string>> ChangesAsync(string folder, string since)
    {
        async Task<string[]> Ask(params string[] arguments) =>
            (
                await ChildProcess.ReadAsync(new Launch(["git", .. arguments], folder), "git", CancellationToken.None)
            ).Split('\0', StringSplitOptions.RemoveEmptyEntries);
        try
        {
            string fork = (await Ask("merge-base", "--end-of-options", since, "HEAD"))[0].Trim();
            return
            [
                .. await Ask("diff", "--name-only", "--no-renames", "--no-relative", "-z", fork, "--"),
                .. await Ask("ls-files", "--others", "--exclude-standard", "--full-name", "-z", ":/"),
            ];
        }
        catch (RunnerException error)
        {
            throw new InputException(
                $"git cannot compare with {Text.Wording.Quote(since)}: {(error.Output is "" ? "they share no history" : error.Output.Split('\n')[0])}",
                "name a branch or commit, and in a shallow clone fetch more history"
            );
        }
    }

    /// <summary>The checked-out commit, or null without git or a repository.</summary>
    public static async Task<string?> HeadAsync(string folder)
    {
        try
        {
            return (
                await ChildProcess.ReadAsync(
                    new Launch(["git", "rev-parse", "--verify", "--quiet", "HEAD"], folder),
                    "git",
                    CancellationToken.None
                )
            ).Trim();
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            return null;
        }
    }
}

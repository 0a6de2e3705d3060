using Winnow.Running;
using Winnow.Running.Processes;

namespace Winnow.History;

/// <summary>What git knows of a folder.</summary>
internal static class Git
{
    /// <summary>The checked-out commit, or null without git or a repository.</summary>
    public static async Task<string?> HeadAsync(string folder)
    {
        try
        {
            return (await ChildProcess.ReadAsync(new Launch(["git", "rev-parse", "--verify", "--quiet", "HEAD"], folder), "git", CancellationToken.None)).Trim();
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            return null;
        }
    }
}

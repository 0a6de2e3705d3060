using System.Diagnostics;

namespace Winnow.Runners.Playwright;

/// <summary>Gives starts folders of their own inside the project's output folder.</summary>
internal static class OutputFolders
{
    private const string Prefix = "winnow";

    /// <summary>Makes the folder of a start. The first also removes those of runs that have ended.</summary>
    public static string New(string output, int start)
    {
        string folder = Directory
            .CreateDirectory(Path.Join(output, $"{Prefix}-{Environment.ProcessId}-{start}"))
            .FullName;
        if (start == 1)
        {
            Array.ForEach(Array.FindAll(Directory.GetDirectories(output), IsLeftOver), Remove);
        }

        return folder;
    }

    private static bool IsLeftOver(string folder) =>
        Path.GetFileName(folder).Split('-') is [Prefix, var owner, _]
        && int.TryParse(owner, out int process)
        && !IsRunning(process);

    private static bool IsRunning(int process)
    {
        try
        {
            Process.GetProcessById(process).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private static void Remove(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another run is removing it, or a viewer holds a trace open.
        }
    }
}

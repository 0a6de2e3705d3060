namespace Winnow.Processes;

/// <summary>The system's rules for where a program is looked for, and which files are programs.</summary>
internal static class ProgramSearch
{
    /// <summary>What Windows can start. Other endings in PATHEXT, such as .js, are opened by another program.</summary>
    private static readonly string[] WindowsEndings = [".com", ".exe", ".bat", ".cmd"];

    /// <param name="searchPath">A value for PATH, in place of winnow's own.</param>
    public static string[] Folders(string? searchPath)
    {
        string folders = searchPath ?? Environment.GetEnvironmentVariable("PATH") ?? "";
        string unquoted = OperatingSystem.IsWindows() ? folders.Replace("\"", "") : folders;
        return unquoted.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>
    /// What may follow a program's name in its file's, in order of preference. On Windows a file with no such ending is
    /// no program: the <c>npx</c> beside <c>npx.cmd</c> is a script for Unix.
    /// </summary>
    public static string[] Endings(string program)
    {
        if (!OperatingSystem.IsWindows() || WindowsEndings.Contains(Path.GetExtension(program).ToLowerInvariant()))
        {
            return [""];
        }

        string preferred = Environment.GetEnvironmentVariable("PATHEXT") ?? "";
        string[] endings = [.. preferred.ToLowerInvariant().Split(';').Intersect(WindowsEndings)];
        return endings.Length > 0 ? endings : WindowsEndings;
    }

    public static bool IsExecutable(string file)
    {
        if (!File.Exists(file))
        {
            return false;
        }

        if (OperatingSystem.IsWindows())
        {
            return true;
        }

        return (File.GetUnixFileMode(file) & (UnixFileMode.UserExecute | UnixFileMode.OtherExecute)) != 0;
    }
}

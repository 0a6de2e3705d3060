namespace Winnow.Runners.Go;

/// <summary>
/// What one test program logged for <c>-test.testlogfile</c>: each path that it opened, ran or looked at. The log
/// begins with the first test, so it lacks what <c>TestMain</c> and initialisers did before.
/// </summary>
/// <param name="Folder">The package's folder, in which the program started.</param>
internal sealed record GoTestLog(string Folder)
{
    /// <summary>winnow-go-exec.sh writes the folder beside the log, to a file with this ending.</summary>
    private const string FolderEnding = ".folder";

    /// <summary>A program that ends by a panic has not written all of its log.</summary>
    public bool IsWhole { get; private init; }

    public HashSet<string> Opened { get; } = [];

    public HashSet<string> LookedAt { get; } = [];

    /// <summary>Go logs the start of a program as it does the opening of a file.</summary>
    public bool OpensProgram => Opened.Any(IsProgram);

    public static IEnumerable<GoTestLog> ReadAll(string folder) =>
        Directory.EnumerateFiles(folder, $"*{FolderEnding}").Select(Read);

    private static bool IsProgram(string path) =>
        !OperatingSystem.IsWindows()
        && File.Exists(path)
        && File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute);

    private static GoTestLog Read(string folderFile)
    {
        string text = File.ReadAllText(folderFile[..^FolderEnding.Length]);
        var log = new GoTestLog(File.ReadAllText(folderFile)) { IsWhole = text.EndsWith('\n') };
        string current = log.Folder;
        foreach (string line in text.Split('\n').Where(line => !line.Contains('\0')))
        {
            switch (line.Split(' ', 2))
            {
                case ["chdir", string folder]:
                    current = Path.GetFullPath(folder, current);
                    break;
                case ["open", string path]:
                    log.Opened.Add(Path.GetFullPath(path, current));
                    break;
                case ["stat", string path]:
                    log.LookedAt.Add(Path.GetFullPath(path, current));
                    break;
            }
        }

        return log;
    }
}

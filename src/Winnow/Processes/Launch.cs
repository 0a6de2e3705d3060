using Winnow.Model;
using Winnow.Text;

namespace Winnow.Processes;

/// <summary>A program to start, with an argument list and no shell.</summary>
/// <param name="Arguments">The program, then its arguments.</param>
/// <param name="Folder">Its working directory, to which a relative program path refers.</param>
internal sealed record Launch(IReadOnlyList<string> Arguments, string Folder)
{
    /// <summary>Windows hands a batch file's arguments to cmd.exe, for which no quoting of these is safe.</summary>
    private const string UnsafeForBatchFiles = "\"%!^&|<>\r\n";

    /// <summary>The program, as it was named.</summary>
    public string Program => Arguments[0];

    /// <summary>Variables on top of winnow's own.</summary>
    public IReadOnlyDictionary<string, string> Environment { get; init; } = new Dictionary<string, string>();

    /// <summary>True where the caller talks to it over standard input and output.</summary>
    public bool Piped { get; init; }

    /// <summary>True for a program that cleans up on SIGINT, and not on SIGTERM.</summary>
    public bool StopsOnInterrupt { get; init; }

    /// <summary>True where <see cref="ChildProcess.ReadAsync"/> is to stop what the program leaves running.</summary>
    public bool LeavesNothing { get; init; }

    /// <summary>Where the user asked for this program.</summary>
    public Place? Source { get; init; }

    /// <summary>The variables that tell a test which agent it is on.</summary>
    public static Dictionary<string, string> Variables(Agent agent) =>
        new(agent.Environment) { ["WINNOW_AGENT"] = agent.Name };

    /// <summary>
    /// Finds a program as a shell would. .NET's own search would also try winnow's folder and the current one.
    /// </summary>
    /// <param name="program">A name or a path.</param>
    /// <param name="folder">The folder to which relative paths refer.</param>
    /// <param name="searchPath">A value for PATH, in place of winnow's own.</param>
    public static string? Which(string program, string folder, string? searchPath = null)
    {
        bool isPath = program.AsSpan().ContainsAny('/', Path.DirectorySeparatorChar);
        string[] places = isPath ? [folder] : SearchFolders(searchPath);
        string[] extensions = OperatingSystem.IsWindows() ? [".exe", ".cmd", ".bat", ""] : [""];
        foreach (string place in places)
        {
            foreach (string extension in extensions)
            {
                string file = Path.Combine(folder, place, program + extension);
                if (IsExecutable(file))
                {
                    return file;
                }
            }
        }

        return null;
    }

    /// <summary>The program's full path.</summary>
    /// <exception cref="InputException">It is not there, or an argument cannot be passed to it.</exception>
    public string Resolve()
    {
        string? path = Which(Program, Folder, Environment.GetValueOrDefault("PATH"));
        if (path is null)
        {
            throw NotFound();
        }

        CheckArguments(path);
        return path;
    }

    /// <summary>An error that points to where the user asked for this program, if that is known.</summary>
    public InputException Error(string cause, string remedy) =>
        Source?.Error(cause, remedy) ?? new InputException(cause, remedy);

    private static string[] SearchFolders(string? searchPath)
    {
        string folders = searchPath ?? System.Environment.GetEnvironmentVariable("PATH") ?? "";
        return folders.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
    }

    private static bool IsExecutable(string file)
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

    private InputException NotFound()
    {
        if (File.Exists(Path.Combine(Folder, Program)))
        {
            return Error(
                $"{Wording.Quote(Program)} cannot be started",
                "make it executable and write it as a path, such as ./run-test"
            );
        }

        return Error($"the program {Wording.Quote(Program)} was not found", "install it, or correct its name or PATH");
    }

    private void CheckArguments(string path)
    {
        bool isBatchFile =
            OperatingSystem.IsWindows() && Path.GetExtension(path).ToLowerInvariant() is ".cmd" or ".bat";
        foreach (string argument in Arguments.Skip(1))
        {
            if (argument.Contains('\0') || (isBatchFile && argument.Any(UnsafeForBatchFiles.Contains)))
            {
                throw Error(
                    $"{Wording.Quote(argument)} cannot be passed safely to {Wording.Quote(Program)}",
                    "rename the test, or start a program that is not a batch file"
                );
            }
        }
    }
}

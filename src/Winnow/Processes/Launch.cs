using Winnow.Model;
using Winnow.Text;

namespace Winnow.Processes;

/// <summary>A program to start, with an argument list and no shell.</summary>
/// <param name="Arguments">The program, then its arguments.</param>
/// <param name="Folder">Its working directory, to which a relative program path refers.</param>
internal sealed record Launch(IReadOnlyList<string> Arguments, string Folder)
{
    /// <summary>The program, as it was named.</summary>
    public string Program => Arguments[0];

    /// <summary>Variables on top of winnow's own.</summary>
    public IReadOnlyDictionary<string, string> Environment { get; init; } = new Dictionary<string, string>();

    /// <summary>True where the caller talks to it over standard input and output.</summary>
    public bool Piped { get; init; }

    /// <summary>True for a program that cleans up on SIGINT, and not on SIGTERM.</summary>
    public bool StopsOnInterrupt { get; init; }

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
        string[] places = isPath ? [folder] : ProgramSearch.Folders(searchPath);
        string[] extensions = ProgramSearch.Endings(program);
        foreach (string place in places)
        {
            foreach (string extension in extensions)
            {
                string file = Path.Combine(folder, place, program + extension);
                if (ProgramSearch.IsExecutable(file))
                {
                    // cmd.exe takes a slash for the start of an option.
                    return OperatingSystem.IsWindows() ? Path.GetFullPath(file) : file;
                }
            }
        }

        return null;
    }

    /// <summary>The program's full path.</summary>
    /// <exception cref="InputException">It is not there, or an argument cannot be passed to it.</exception>
    public string Resolve()
    {
        string? path = Which(Program, Folder, OwnSearchPath());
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

    /// <summary>Windows ignores the case of a variable's name, and itself writes "Path".</summary>
    private string? OwnSearchPath() =>
        OperatingSystem.IsWindows()
            ? Environment.LastOrDefault(entry => entry.Key.Equals("PATH", StringComparison.OrdinalIgnoreCase)).Value
            : Environment.GetValueOrDefault("PATH");

    private InputException NotFound()
    {
        if (File.Exists(Path.Combine(Folder, Program)))
        {
            string remedy = OperatingSystem.IsWindows()
                ? "write an .exe or .cmd file as a path, such as ./run-test.cmd, or put a script's interpreter first"
                : "make it executable and write it as a path, such as ./run-test";
            return Error($"{Wording.Quote(Program)} cannot be started", remedy);
        }

        return Error($"the program {Wording.Quote(Program)} was not found", "install it, or correct its name or PATH");
    }

    private void CheckArguments(string path)
    {
        bool isBatchFile = BatchFile.IsOne(path);
        if (isBatchFile && path.Count('%') > 1)
        {
            throw Error($"cmd.exe may take a part of {Wording.Quote(path)} for a variable", "rename it without %");
        }

        foreach (string argument in Arguments.Skip(1))
        {
            if (argument.Contains('\0') || (isBatchFile && !BatchFile.CanTake(argument)))
            {
                throw Error(
                    $"{Wording.Quote(argument)} cannot be passed safely to {Wording.Quote(Program)}",
                    "rename the test, or start a program that is not a batch file"
                );
            }
        }
    }
}

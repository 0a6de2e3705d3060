using Winnow.Model;
using Winnow.Text;

namespace Winnow.Processes;

/// <summary>A program to start, with an argument list and no shell.</summary>
/// <param name="Arguments">The program, then its arguments.</param>
/// <param name="Folder">Its working directory, to which a relative program path refers.</param>
internal sealed record Launch(IReadOnlyList<string> Arguments, string Folder)
{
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

    /// <summary>Finds a program as a shell would. .NET's own search would also try winnow's folder and the current one.</summary>
    public static string? Which(string program, string folder, string? searchPath = null)
    {
        string[] endings = OperatingSystem.IsWindows() ? [".exe", ".cmd", ".bat", ""] : [""];
        string[] places = program.AsSpan().ContainsAny('/', Path.DirectorySeparatorChar)
            ? [folder]
            : (searchPath ?? System.Environment.GetEnvironmentVariable("PATH") ?? "").Split(
                Path.PathSeparator,
                StringSplitOptions.RemoveEmptyEntries
            );
        return places
            .SelectMany(place => endings.Select(ending => Path.Combine(folder, place, program + ending)))
            .FirstOrDefault(file =>
                File.Exists(file)
                && (
                    OperatingSystem.IsWindows()
                    || (File.GetUnixFileMode(file) & (UnixFileMode.UserExecute | UnixFileMode.OtherExecute)) != 0
                )
            );
    }

    /// <summary>The program's full path.</summary>
    public string Resolve()
    {
        string program = Which(Arguments[0], Folder, Environment.GetValueOrDefault("PATH"))
            ?? throw (
                File.Exists(Path.Combine(Folder, Arguments[0]))
                    ? Error(
                        $"{Wording.Quote(Arguments[0])} cannot be started",
                        "make it executable and write it as a path, such as ./run-test"
                    )
                    : Error(
                        $"the program {Wording.Quote(Arguments[0])} was not found",
                        "install it, or correct its name or PATH"
                    )
            );

        // Windows hands a batch file's arguments to cmd.exe, for which no quoting is safe.
        bool viaShell =
            OperatingSystem.IsWindows() && Path.GetExtension(program).ToLowerInvariant() is ".cmd" or ".bat";
        return
            Arguments
                .Skip(1)
                .FirstOrDefault(argument =>
                    argument.Contains('\0') || (viaShell && argument.Any("\"%!^&|<>\r\n".Contains))
                )
                is { } unsafeArgument
            ? throw Error(
                $"{Wording.Quote(unsafeArgument)} cannot be passed safely to {Wording.Quote(Arguments[0])}",
                "rename the test, or start a program that is not a batch file"
            )
            : program;
    }

    public InputException Error(string cause, string remedy) =>
        Source?.Error(cause, remedy) ?? new InputException(cause, remedy);
}

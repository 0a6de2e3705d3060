using System.Diagnostics;

namespace Winnow.Bench.Checkouts;

/// <summary>Runs and times commands in a checkout.</summary>
/// <param name="checkout">Where they start.</param>
/// <param name="logs">Where each gets a folder for its output and its report.</param>
/// <param name="stop">Ends the command that is running, and all that it started.</param>
internal sealed class Shell(string checkout, string logs, CancellationToken stop)
{
    public const string OutputFile = "stdout";
    public const string ErrorFile = "stderr";

    private const string FolderVariable = "BENCH_RUN_FOLDER";

    /// <summary>To files, because a build server that outlives the command would hold a pipe open.</summary>
    private const string Redirection =
        $"""exec < /dev/null > "${FolderVariable}/{OutputFile}" 2> "${FolderVariable}/{ErrorFile}" """;

    /// <summary>Whether it keeps from naming each run on standard error.</summary>
    public bool IsQuiet { get; init; }

    /// <summary>The full path of a file or folder among the logs.</summary>
    public string this[string name] => Path.Join(logs, name);

    /// <summary>A folder that no other checkout or earlier run has used, since it holds the history.</summary>
    public static string NewLogs(string parent, string name)
    {
        string folder = Path.Join(parent, name);
        for (int number = 2; Path.Exists(folder); number++)
        {
            folder = Path.Join(parent, $"{name}-{number}");
        }

        return Directory.CreateDirectory(folder).FullName;
    }

    /// <summary>The same shell, for putting things back: a signal does not stop its commands.</summary>
    public Shell Unstoppable() => new(checkout, logs, CancellationToken.None) { IsQuiet = IsQuiet };

    /// <summary>Runs a program with its arguments.</summary>
    public FinishedRun Exec(string name, string[] command, TimeSpan? limit = null) =>
        Run(name, "exec", new Additions(command), limit);

    /// <param name="name">The name of the run's folder.</param>
    /// <param name="command">A shell command.</param>
    /// <param name="additions">What the command is given.</param>
    /// <param name="limit">The time after which it is ended.</param>
    public FinishedRun Run(string name, string command, Additions additions, TimeSpan? limit = null)
    {
        stop.ThrowIfCancellationRequested();
        if (!IsQuiet)
        {
            Console.Error.WriteLine($"{Path.GetFileName(checkout)}: {name}");
        }

        string folder = Directory.CreateDirectory(this[name]).FullName;
        string script = $"{Redirection}\n{command} \"$@\"";
        var start = new ProcessStartInfo("sh", ["-c", script, "sh", .. additions.Arguments])
        {
            WorkingDirectory = checkout,
            Environment = { [FolderVariable] = folder },
        };
        if (additions.Variable is var (variable, value))
        {
            start.Environment[variable] = value;
        }

        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        using var overdue = new CancellationTokenSource(limit ?? Timeout.InfiniteTimeSpan);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, overdue.Token);
        using (either.Token.Register(() => process.Kill(entireProcessTree: true)))
        {
            process.WaitForExit();
        }

        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        stop.ThrowIfCancellationRequested();
        return new FinishedRun(folder, process.ExitCode, seconds) { TimedOut = overdue.IsCancellationRequested };
    }
}

/// <summary>Arguments for the end of a command, and a variable for its environment.</summary>
internal sealed record Additions(params string[] Arguments)
{
    public (string Name, string Value)? Variable { get; init; }
}

/// <summary>A command that has ended.</summary>
/// <param name="Folder">Holds its output and its report.</param>
/// <param name="ExitCode">Its exit code.</param>
/// <param name="Seconds">Its wall time.</param>
internal sealed record FinishedRun(string Folder, int ExitCode, double Seconds)
{
    private const int LinesQuoted = 3;

    public bool TimedOut { get; init; }

    public string OutputPath => Path.Join(Folder, Shell.OutputFile);

    public string Output => File.ReadAllText(OutputPath);

    /// <summary>The end of what it printed, on one line.</summary>
    public string LastWords
    {
        get
        {
            string error = File.ReadAllText(Path.Join(Folder, Shell.ErrorFile));
            const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
            return string.Join(' ', $"{Output}\n{error}".Split('\n', Tidy).TakeLast(LinesQuoted));
        }
    }
}

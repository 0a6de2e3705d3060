using System.Diagnostics;

namespace Winnow.Bench.Verdicts;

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

    /// <summary>The full path of a file or folder among the logs.</summary>
    public string this[string name] => Path.Join(logs, name);

    /// <param name="name">The name of the run's folder.</param>
    /// <param name="command">A shell command.</param>
    /// <param name="additions">What the command is given.</param>
    public FinishedRun Run(string name, string command, Additions additions)
    {
        stop.ThrowIfCancellationRequested();
        Console.Error.WriteLine($"{Path.GetFileName(checkout)}: {name}");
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
        using (stop.Register(() => process.Kill(entireProcessTree: true)))
        {
            process.WaitForExit();
        }

        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        stop.ThrowIfCancellationRequested();
        return new FinishedRun(folder, process.ExitCode, seconds);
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

    public string Output => File.ReadAllText(Path.Join(Folder, Shell.OutputFile));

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

using System.Diagnostics;
using System.Globalization;

namespace Winnow.Bench;

/// <summary>One run of a process: wall time, peak resident memory and standard output.</summary>
internal sealed record Measured(double Seconds, double Megabytes, string Output);

/// <summary>A scratch folder in which processes are timed. Peak memory comes from GNU time, where that is installed.</summary>
internal sealed class Workbench(string winnow) : IDisposable
{
    private const string GnuTime = "/usr/bin/time";

    public string Winnow => winnow;

    public string Root { get; } = Directory.CreateTempSubdirectory("winnow-bench-").FullName;

    public string this[string name] => Path.Join(Root, name);

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static void Heading(params object[] cells)
    {
        Console.WriteLine();
        Row(cells);
        Row([.. cells.Select(_ => "---")]);
    }

    /// <summary>Runs the rivals in turn, so that all meet the same load, and gives each one's median run.</summary>
    public static Measured[] Race(int rounds, params Func<Measured>[] rivals)
    {
        Measured[][] runs = [.. Enumerable.Range(0, rounds).Select(_ => rivals.Select(rival => rival()).ToArray())];
        return
        [
            .. rivals.Select(
                (_, rival) => runs.Select(round => round[rival]).OrderBy(run => run.Seconds).ElementAt(rounds / 2)
            ),
        ];
    }

    public void Write(string name, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllText(this[name], content);
    }

    public Measured Time(params string[] command)
    {
        bool memory = OperatingSystem.IsLinux() && File.Exists(GnuTime);
        string[] full = memory ? [GnuTime, "--format=%M", $"--output={this["peak"]}", .. command] : command;
        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(
            new ProcessStartInfo(full[0], full[1..])
            {
                WorkingDirectory = Root,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        return process.ExitCode == 0
            ? new Measured(
                seconds,
                memory ? double.Parse(File.ReadAllText(this["peak"]), CultureInfo.InvariantCulture) / 1024 : double.NaN,
                output
            )
            : throw new InvalidOperationException(
                $"{string.Join(' ', command)} exited with {process.ExitCode}: {error.Result}"
            );
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}

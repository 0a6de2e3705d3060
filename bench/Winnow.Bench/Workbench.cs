using System.Diagnostics;
using System.Globalization;

namespace Winnow.Bench;

/// <summary>
/// A scratch folder in which processes are timed. Peak memory comes from GNU time, where that is installed.
/// </summary>
internal sealed class Workbench(string winnow) : IDisposable
{
    private const string GnuTime = "/usr/bin/time";
    private const double KilobytesInMegabyte = 1024;

    private static readonly bool HasGnuTime = OperatingSystem.IsLinux() && File.Exists(GnuTime);

    /// <summary>The program of the tool under test.</summary>
    public string Winnow => winnow;

    /// <summary>Another build of the tool to measure beside it, such as the last release.</summary>
    public string? Baseline { get; } =
        Environment.GetEnvironmentVariable("BASELINE") is { Length: > 0 } program ? Path.GetFullPath(program) : null;

    public string Root { get; } = Directory.CreateTempSubdirectory("winnow-bench-").FullName;

    /// <summary>Where GNU time writes the peak memory, in kilobytes.</summary>
    private string PeakFile => this["peak"];

    /// <summary>The full path of a file in the folder.</summary>
    public string this[string name] => Path.Join(Root, name);

    /// <summary>Prints a row of a Markdown table.</summary>
    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>Begins a Markdown table.</summary>
    public static void Heading(params object[] cells)
    {
        Console.WriteLine();
        Row(cells);
        Row([.. cells.Select(_ => "---")]);
    }

    /// <summary>Runs the rivals in turn, so that all meet the same load, and gives each one's median run.</summary>
    public static Measured[] Race(int rounds, params Func<Measured>[] rivals)
    {
        Measured[][] runs = Array.ConvertAll(rivals, _ => new Measured[rounds]);
        for (int round = 0; round < rounds; round++)
        {
            for (int rival = 0; rival < rivals.Length; rival++)
            {
                runs[rival][round] = rivals[rival]();
            }
        }

        return Array.ConvertAll(runs, Median);
    }

    public void Write(string name, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllText(this[name], content);
    }

    /// <summary>Measures a command, which must succeed.</summary>
    public Measured Time(params string[] command)
    {
        string[] wrapped = HasGnuTime ? [GnuTime, "--format=%M", $"--output={PeakFile}", .. command] : command;
        var start = new ProcessStartInfo(wrapped[0], wrapped[1..])
        {
            WorkingDirectory = Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;

        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException(
                $"{string.Join(' ', command)} exited with {process.ExitCode}: {error.Result}"
            );
        }

        return new Measured(seconds, PeakMegabytes(), output);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static Measured Median(Measured[] runs) => runs.OrderBy(run => run.Seconds).ElementAt(runs.Length / 2);

    private double PeakMegabytes()
    {
        if (!HasGnuTime)
        {
            return double.NaN;
        }

        return double.Parse(File.ReadAllText(PeakFile), CultureInfo.InvariantCulture) / KilobytesInMegabyte;
    }
}

using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Winnow.WindowsTests;

/// <summary>
/// The program that winnow runs as a test. It is this same executable, started with "probe" and what to do.
/// </summary>
internal static class Probe
{
    public const string ArgumentsFile = "arguments.jsonl";

    /// <summary>Where the process that "orphan" and "tree" leave behind writes its id.</summary>
    public const string SleeperFile = "sleeper.pid";

    private static readonly TimeSpan LongSleep = TimeSpan.FromMinutes(5);

    public static string Program { get; } = Environment.ProcessPath!;

    /// <summary>Runs before xUnit's entry point.</summary>
    [ModuleInitializer]
    internal static void TakeOver()
    {
        if (Environment.GetCommandLineArgs() is [_, "probe", string action, .. var rest])
        {
            Environment.Exit(Act(action, rest));
        }
    }

    private static int Act(string action, string[] rest)
    {
        switch (action)
        {
            case "note":
                File.AppendAllLines(ArgumentsFile, [JsonSerializer.Serialize(rest)]);
                return 0;
            case "print":
                Console.OpenStandardOutput().Write(File.ReadAllBytes(rest[0]));
                return 0;
            case "report":
                WriteReport(File.ReadAllLines(rest[0]), rest[1]);
                return 0;
            case "sleep":
                File.WriteAllText($"{SleeperFile}.new", $"{Environment.ProcessId}");
                File.Move($"{SleeperFile}.new", SleeperFile);
                Thread.Sleep(LongSleep);
                return 0;
            case "orphan":
                Process.Start(Program, ["probe", "sleep"]).Dispose();
                Console.WriteLine("left");
                return 0;
            case "tree":
                // The middle process ends, so the sleeper cannot be found by its parents.
                Process.Start(Program, ["probe", "orphan"]).WaitForExit();
                Thread.Sleep(LongSleep);
                return 0;
            default:
                throw new ArgumentException($"no action is called {action}", nameof(action));
        }
    }

    /// <summary>Gives each file two cases, under its full path. One fails if the file says so.</summary>
    private static void WriteReport(string[] files, string report)
    {
        var tests = files.SelectMany(file =>
            new[] { "passed", File.ReadAllText(file) }.Select(status => new
            {
                name = "case",
                filePath = Path.GetFullPath(file).ToUpperInvariant(),
                status,
                message = "Größe",
            })
        );
        File.WriteAllText(report, JsonSerializer.Serialize(new { results = new { tests } }));
    }
}

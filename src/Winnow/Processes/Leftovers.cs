using System.Collections.Concurrent;
using System.Diagnostics;
using Winnow.Text;

namespace Winnow.Processes;

/// <summary>Gathers warnings of processes that outlived the test or tool that started them.</summary>
internal static class Leftovers
{
    private const int MostWarnings = 10;
    private const int MostProcessesNamed = 5;

    /// <summary>Parts of the command lines of servers that a build leaves on purpose, for the next build.</summary>
    private static readonly string[] BuildServers = ["MSBuild.dll", "VBCSCompiler", "rzc.dll", "fsmonitor--daemon"];

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private static readonly ConcurrentQueue<string> Gathered = new();

    /// <summary>The warnings so far, to be shown when the command ends.</summary>
    public static IEnumerable<string> Warnings
    {
        get
        {
            int more = Gathered.Count - MostWarnings;
            IEnumerable<string> shown = Gathered.Take(MostWarnings);
            return more > 0 ? shown.Append($"and {more:N0} more such cases of processes left behind") : shown;
        }
    }

    /// <summary>Those of the processes that are still there after they have had this long to end.</summary>
    public static async Task<List<LiveProcess>> OutlastingAsync(Func<List<LiveProcess>> find, TimeSpan patience)
    {
        long began = Stopwatch.GetTimestamp();
        List<LiveProcess> left = find();
        while (left.Count > 0 && Stopwatch.GetElapsedTime(began) < patience)
        {
            await Task.Delay(PollInterval);
            left = find();
        }

        return left;
    }

    public static bool IsBuildServer(LiveProcess process) => BuildServers.Any(process.Command.Contains);

    /// <param name="owner">What started them.</param>
    /// <param name="processes">The processes.</param>
    public static void NoteStopped(string owner, List<LiveProcess> processes) =>
        Add($"{owner} left running, and winnow stopped: {Describe(processes)}");

    public static void NoteRunning(List<LiveProcess> processes) =>
        Add($"the tests or their runner left running, and winnow did not stop: {Describe(processes)}");

    /// <param name="owner">What started the process.</param>
    public static void NoteHeldOutput(string owner) =>
        Add($"{owner} ended and left a process that holds its output; what that prints later is not read");

    private static void Add(string warning) => Gathered.Enqueue(Secrets.HideInOutput(warning));

    private static string Describe(List<LiveProcess> processes)
    {
        IEnumerable<string> named = processes
            .Take(MostProcessesNamed)
            .Select(process => $"process {process.Id} {Wording.Quote(Secrets.HideInOutput(process.Command))}");
        string more = processes.Count > MostProcessesNamed ? $" and {processes.Count - MostProcessesNamed} more" : "";
        return string.Join(", ", named) + more;
    }
}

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

    /// <summary>How long the helpers of a runner that has ended have to follow it.</summary>
    private static readonly TimeSpan ExitPatience = TimeSpan.FromMilliseconds(500);

    private static readonly ConcurrentQueue<string> Gathered = new();

    // What is still running when the command ends is found by its process group, or by a variable that it inherited.
    private static readonly ConcurrentQueue<int> Groups = new();
    private static readonly ConcurrentQueue<string> Variables = new();

    public static void LookInGroup(int group) => Groups.Enqueue(group);

    public static void LookForVariable(string name) => Variables.Enqueue(name);

    /// <summary>The warnings to show once the command has ended.</summary>
    public static async Task<List<string>> WarningsAsync()
    {
        List<string> warnings = [.. Gathered.Take(MostWarnings)];
        if (Gathered.Count > MostWarnings)
        {
            warnings.Add($"processes were left behind in {Gathered.Count - MostWarnings:N0} more cases");
        }

        List<LiveProcess> running =
            Groups.IsEmpty && Variables.IsEmpty ? [] : await OutlastingAsync(Search, ExitPatience);
        if (running.Count > 0)
        {
            warnings.Add($"the tests or their runner left running, and winnow did not stop: {Describe(running)}");
        }

        return warnings;
    }

    /// <summary>Those of the processes that are still there after they have had this long to end.</summary>
    private static async Task<List<LiveProcess>> OutlastingAsync(Func<List<LiveProcess>> find, TimeSpan patience)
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

    private static bool IsBuildServer(LiveProcess process) => BuildServers.Any(process.Command.Contains);

    /// <param name="owner">What started the process.</param>
    public static void NoteHeldOutput(string owner) =>
        Add($"{owner} ended and left a process that holds its output; what that prints later is not read");

    private static List<LiveProcess> Search()
    {
        List<LiveProcess> inGroups = Groups.IsEmpty ? [] : ProcessTable.InGroups([.. Groups]);
        IEnumerable<LiveProcess> marked = Variables.SelectMany(ProcessTable.WithVariable);
        return [.. inGroups.Union(marked).Where(process => !IsBuildServer(process))];
    }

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

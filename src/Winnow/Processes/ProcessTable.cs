using System.Globalization;

namespace Winnow.Processes;

/// <summary>A process that is running, with its command line.</summary>
internal sealed record LiveProcess(int Id, string Command);

/// <summary>Finds processes in Linux's <c>/proc</c>.</summary>
internal static class ProcessTable
{
    private const string Folder = "/proc";

    /// <summary>The state of a process that has ended, and that nobody has reaped.</summary>
    private const string Zombie = "Z";

    public static List<LiveProcess> InGroups(HashSet<int> groups) => Where(id => IsLiveMember(id, groups));

    /// <summary>Those that were started with this variable set to 1.</summary>
    public static List<LiveProcess> WithVariable(string name) =>
        Where(id => Read(id, "environ").Contains($"{name}=1\0", StringComparison.Ordinal));

    private static List<LiveProcess> Where(Func<int, bool> wanted)
    {
        var found = new List<LiveProcess>();
        foreach (string entry in Directory.EnumerateDirectories(Folder))
        {
            if (int.TryParse(Path.GetFileName(entry), CultureInfo.InvariantCulture, out int id) && wanted(id))
            {
                found.Add(new LiveProcess(id, Read(id, "cmdline").Replace('\0', ' ').Trim()));
            }
        }

        return found;
    }

    private static bool IsLiveMember(int id, HashSet<int> groups)
    {
        // After the program's name in brackets come its state, its parent and its group.
        string status = Read(id, "stat");
        string[] fields = status[(status.LastIndexOf(')') + 1)..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return fields is [not Zombie, _, string group, ..]
            && groups.Contains(int.Parse(group, CultureInfo.InvariantCulture));
    }

    /// <summary>Empty for a process that has gone, or is another user's.</summary>
    private static string Read(int id, string file)
    {
        try
        {
            return File.ReadAllText($"{Folder}/{id}/{file}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}

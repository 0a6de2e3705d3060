using System.Text.Json;

namespace Winnow.Tests.Support;

/// <summary>A suite for the command runner, whose tests are a shell script that first logs its test's id.</summary>
internal static class ScriptLab
{
    public static void Lab(this Sandbox box, IEnumerable<string> tests, string script, string settings = "")
    {
        Needs.Shell();
        box.Write("tests.txt", string.Join('\n', tests));
        box.Write("test.sh", $"printf '%s\\n' \"$1\" >> log\n{script}\n");
        box.Write(
            "winnow.toml",
            $$"""
            runner = 'command'
            {{settings}}
            [command]
            list = ['cat', 'tests.txt']
            run = ['sh', 'test.sh', '{test}']

            """
        );
    }

    /// <summary>The ids that were logged since the last call, sorted.</summary>
    public static string[] TakeLog(this Sandbox box)
    {
        string[] ran = box.Lines("log");
        File.Delete(box["log"]);
        return [.. ran.Order(StringComparer.Ordinal)];
    }

    /// <summary>The test of each stored attempt, sorted.</summary>
    public static string[] Recorded(this Sandbox box)
    {
        Finished export = box.Winnow("history", "export", "--json").Expect(0);
        IEnumerable<JsonElement> results = export.Json.GetProperty("results").EnumerateArray();
        return [.. results.Select(row => row.GetProperty("test").GetString()!).Order(StringComparer.Ordinal)];
    }

    /// <summary>Ids such as t001 and t002.</summary>
    public static string[] Named(string prefix, int count) =>
        [.. Enumerable.Range(1, count).Select(number => $"{prefix}{number:000}")];

    public static bool IsGone(string pid)
    {
        try
        {
            // A process that nobody has reaped yet still has an entry, in state Z.
            return File.ReadAllText($"/proc/{pid}/stat").Contains(") Z ");
        }
        catch (IOException)
        {
            return true;
        }
    }
}

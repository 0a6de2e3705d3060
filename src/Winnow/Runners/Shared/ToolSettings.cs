using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Shared;

/// <summary>Reads the keys that the tools' tables in winnow.toml have in common.</summary>
internal static class ToolSettings
{
    /// <summary>A command from a key, or else the usual one.</summary>
    public static Launch Command(this TomlSection table, string key, string root, string[] usual)
    {
        string[] command = table.Strings(key) ?? usual;
        if (!NamesProgram(command))
        {
            throw table.Of(key).Error($"'{key}' names no program", $"write {key} = [\"program\", \"argument\"]");
        }

        return new Launch(command, root) { Source = table.Of(key) };
    }

    /// <summary>The user's own arguments for the tool: those of the table, and then those that were typed.</summary>
    public static string[] Arguments(this TomlSection table, string[] typed)
    {
        RefuseIdle(typed, "--help", "-h", "--version");
        return [.. table.Strings("args") ?? [], .. typed];
    }

    /// <summary>Refuses typed options with which the tool would run no test, or would wait for a person.</summary>
    public static void RefuseIdle(string[] typed, params string[] options)
    {
        if (Array.Find(options, option => typed.HaveOption(option)) is { } idle)
        {
            throw new InputException(
                $"with {Wording.Quote(idle)} the test tool gives winnow no results",
                "give that option to the tool itself; 'winnow plan' shows what would run"
            );
        }
    }

    /// <summary>Whether the arguments hold one of these options, alone or with <c>=</c> and a value.</summary>
    public static bool HaveOption(this string[] arguments, params string[] names) =>
        arguments.Any(argument => names.Contains(argument.Split('=')[0]));

    public static bool NamesProgram(string[] command) => command.Length > 0 && command[0].Length > 0;
}

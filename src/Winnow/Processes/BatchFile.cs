using System.Diagnostics;

namespace Winnow.Processes;

/// <summary>Starts <c>.cmd</c> and <c>.bat</c> files, whose arguments cmd.exe parses by its own rules.</summary>
internal static class BatchFile
{
    /// <summary>
    /// No quoting of these is safe. A batch file pastes its arguments into its own lines, which are parsed again.
    /// </summary>
    private const string Unsafe = "\"%!^&|<>\r\n";

    /// <summary>Beside letters and digits, these need no quotes. A comma, for one, would end an argument.</summary>
    private const string Plain = @"#$*+-./:?@\_";

    public static bool IsOne(string path) =>
        OperatingSystem.IsWindows() && Path.GetExtension(path).ToLowerInvariant() is ".cmd" or ".bat";

    public static bool IsInterpreter(string program) =>
        OperatingSystem.IsWindows() && Path.GetFileName(program).ToLowerInvariant() is "cmd" or "cmd.exe";

    public static bool CanTake(string argument) => !argument.Any(Unsafe.Contains);

    /// <param name="path">The batch file.</param>
    /// <param name="arguments">Arguments that it can take.</param>
    public static ProcessStartInfo StartInfo(string path, IEnumerable<string> arguments)
    {
        // No AutoRun command, no expansion of !names!, and only the outermost quotes are stripped.
        const string Options = "/d /v:off /s /c";
        string line = string.Join(' ', arguments.Select(Quote).Prepend($"\"{path}\""));
        return new ProcessStartInfo(Path.Join(Environment.SystemDirectory, "cmd.exe"), $"{Options} \"{line}\"");
    }

    private static string Quote(string argument)
    {
        if (argument.Length > 0 && argument.All(letter => char.IsLetterOrDigit(letter) || Plain.Contains(letter)))
        {
            return argument;
        }

        // To a program that is handed the arguments with %*, a backslash would escape the closing quote.
        string backslashes = argument[argument.TrimEnd('\\').Length..];
        return $"\"{argument}{backslashes}\"";
    }
}

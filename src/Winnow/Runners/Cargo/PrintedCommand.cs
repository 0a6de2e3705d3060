using System.Text.RegularExpressions;

namespace Winnow.Runners.Cargo;

/// <summary>A command as a verbose Cargo prints it before starting it.</summary>
/// <param name="Variables">The variables that Cargo sets for it.</param>
/// <param name="Words">The program and its arguments.</param>
internal sealed partial record PrintedCommand(Dictionary<string, string> Variables, string[] Words)
{
    private const string UnixWord = @"(?:'[^']*'|\\.|[^\s'\\`])*";
    private const string WindowsWord = @"(?:""(?:\\.|[^""\\])*""|[^\s""]*?)";

    private static readonly Regex Assignment = new(
        OperatingSystem.IsWindows()
            ? $@"\Gset (?<name>[^\s=]+)=(?<value>{WindowsWord})&& "
            : $@"\G(?<name>[^\s=/]+)=(?<value>{UnixWord}) ",
        RegexOptions.Singleline
    );

    private static readonly Regex Argument = new(
        $@"\G (?<value>{(OperatingSystem.IsWindows() ? WindowsWord : UnixWord)})(?= |`\n)",
        RegexOptions.Singleline
    );

    /// <summary>The commands that follow the build in Cargo's standard error. Null if the build did not end.</summary>
    public static List<PrintedCommand>? AfterBuild(string log)
    {
        if (Finished().Match(log) is not { Success: true } finished)
        {
            return null;
        }

        List<PrintedCommand> commands = [];
        int place = finished.Index;
        while (Running().Match(log, place) is { Success: true } running)
        {
            place = running.Index + running.Length;
            if (Read(log, ref place) is { } command)
            {
                commands.Add(command);
            }
        }

        return commands;
    }

    /// <summary>Null if the command is not printed to its end.</summary>
    private static PrintedCommand? Read(string log, ref int place)
    {
        var variables = new Dictionary<string, string>();
        while (Assignment.Match(log, place) is { Success: true } assignment)
        {
            variables[assignment.Groups["name"].Value] = Unquote(assignment.Groups["value"].Value);
            place += assignment.Length;
        }

        List<string> words = [ProgramAt(log, place)];
        place += words[0].Length;
        while (Argument.Match(log, place) is { Success: true } argument)
        {
            words.Add(Unquote(argument.Groups["value"].Value));
            place += argument.Length;
        }

        return log.AsSpan(place).StartsWith("`\n") ? new PrintedCommand(variables, [.. words]) : null;
    }

    /// <summary>Cargo does not quote the program, so only the file system can tell where a path ends.</summary>
    private static string ProgramAt(string log, int place)
    {
        string[] pieces = log[place..log.IndexOf('\n', place)].TrimEnd('`').Split(' ');
        IEnumerable<string> paths = Enumerable
            .Range(1, pieces.Length)
            .Select(count => string.Join(' ', pieces[..count]));
        return Path.IsPathRooted(pieces[0]) ? paths.FirstOrDefault(File.Exists, pieces[0]) : pieces[0];
    }

    private static string Unquote(string word)
    {
        if (!OperatingSystem.IsWindows())
        {
            return UnixQuoting().Replace(word, "${text}");
        }

        return word.StartsWith('"') ? WindowsEscape().Replace(word[1..^1], FirstHalf) : word;

        static string FirstHalf(Match backslashes) => backslashes.Value[..(backslashes.Length / 2)];
    }

    [GeneratedRegex(@"^ {4}Finished ", RegexOptions.Multiline)]
    private static partial Regex Finished();

    [GeneratedRegex(@"^ {5}Running `", RegexOptions.Multiline)]
    private static partial Regex Running();

    [GeneratedRegex(@"'(?<text>[^']*)'|\\(?<text>.)")]
    private static partial Regex UnixQuoting();

    /// <summary>Backslashes are doubled only before a quote.</summary>
    [GeneratedRegex(@"\\+(?=""|\z)")]
    private static partial Regex WindowsEscape();
}

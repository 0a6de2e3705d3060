using System.Text.RegularExpressions;
using Winnow.Processes;

namespace Winnow.Runners.CTest;

/// <summary>Gathers tests' output from <c>ctest -V</c>, which puts the test's number before each line.</summary>
internal sealed partial class VerboseLines
{
    /// <summary>Ends what CTest says of a test's command, folder and variables.</summary>
    private const string LastOfPreamble = "Test timeout computed to be:";

    /// <summary>By the number of each running test. Null until its preamble is over.</summary>
    private readonly Dictionary<string, OutputTail?> _running = [];

    public void Started(string number) => _running[number] = null;

    /// <returns>Whether the line is one that <c>-V</c> adds.</returns>
    public bool Take(string line)
    {
        Match match = NumberedLine().Match(line);
        string number = match.Groups["number"].Value;
        if (!_running.TryGetValue(number, out OutputTail? output))
        {
            return Announcement().IsMatch(line);
        }

        string text = match.Groups["text"].Value;
        output?.Append($"{text}\n");
        if (output is null && text.StartsWith(LastOfPreamble, StringComparison.Ordinal))
        {
            _running[number] = new OutputTail();
        }

        return true;
    }

    /// <summary>Gives what the test printed.</summary>
    public string? Ended(string number) => _running.Remove(number, out OutputTail? output) ? output?.ToString() : null;

    [GeneratedRegex(@"^(?<number>\d+): (?<text>.*)$")]
    private static partial Regex NumberedLine();

    [GeneratedRegex(@"^test \d+$")]
    private static partial Regex Announcement();
}

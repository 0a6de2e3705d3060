using System.Globalization;
using System.Text.RegularExpressions;

namespace Winnow.Impact.Changes;

/// <summary>Reads what <c>git diff --unified=0 --no-prefix</c> prints.</summary>
internal static partial class Patch
{
    private const string NameMark = "+++ ";

    /// <summary>
    /// The hunks of each file that has any. A name that git has quoted stays so, and matches no file.
    /// </summary>
    public static Dictionary<string, List<Hunk>> Read(string patch)
    {
        var files = new Dictionary<string, List<Hunk>>();
        List<Hunk> hunks = [];
        string oldName = "";
        bool inHeader = false;
        foreach (Range range in patch.AsSpan().Split('\n'))
        {
            string line = patch[range].TrimEnd('\r');
            if (line.StartsWith("diff ", StringComparison.Ordinal))
            {
                inHeader = true;
                hunks = [];
            }
            else if (line.StartsWith('@') && HunkHeader().Match(line) is { Success: true } header)
            {
                inHeader = false;
                hunks.Add(HunkOf(header));
            }
            else if (inHeader && line is ['-', '-', '-', ' ', ..])
            {
                oldName = NameIn(line);
            }
            else if (inHeader && line.StartsWith(NameMark, StringComparison.Ordinal))
            {
                files[NameIn(line) is "/dev/null" ? oldName : NameIn(line)] = hunks;
            }
            else if (!inHeader && hunks.Count > 0 && line is ['+' or '-', ..])
            {
                (line[0] == '+' ? hunks[^1].Added : hunks[^1].Removed).Add(line[1..]);
            }
        }

        return files;
    }

    /// <summary>A tab follows a name that holds a space.</summary>
    private static string NameIn(string line) => line[NameMark.Length..].TrimEnd('\t');

    /// <summary>Where nothing is added, the header gives the line before the gap.</summary>
    private static Hunk HunkOf(Match header)
    {
        int line = int.Parse(header.Groups["line"].Value, CultureInfo.InvariantCulture);
        return new Hunk(header.Groups["count"].Value == "0" ? line : line - 1, [], []);
    }

    [GeneratedRegex(@"^@@ \S+ \+(?<line>\d+)(,(?<count>\d+))? @@")]
    private static partial Regex HunkHeader();
}

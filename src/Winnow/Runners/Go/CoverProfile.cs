using System.Globalization;
using Winnow.Text;

namespace Winnow.Runners.Go;

/// <summary>Go's coverage profile: a line with the mode, and then one for each block that ends in its count.</summary>
internal static class CoverProfile
{
    private const string ModePrefix = "mode: ";

    /// <summary>The mode in which a count says only whether the block ran.</summary>
    private const string SetMode = "mode: set";

    /// <summary>Writes one profile from those of several starts.</summary>
    public static void Merge(List<string> parts, string destination)
    {
        string mode = SetMode;
        var counts = new OrderedDictionary<string, long>();
        foreach (string line in parts.SelectMany(File.ReadLines))
        {
            int lastSpace = line.LastIndexOf(' ');
            if (line.StartsWith(ModePrefix, StringComparison.Ordinal))
            {
                mode = line;
            }
            else if (
                lastSpace > 0
                && long.TryParse(line.AsSpan(lastSpace), CultureInfo.InvariantCulture, out long count)
            )
            {
                string block = line[..lastSpace];
                counts[block] = counts.GetValueOrDefault(block) + count;
            }
        }

        long most = mode == SetMode ? 1 : long.MaxValue;
        IEnumerable<string> blocks = counts.Select(block => $"{block.Key} {Math.Min(block.Value, most)}");
        OutputFile.WriteText(destination, text => text.WriteLine(string.Join('\n', blocks.Prepend(mode))));
    }
}

using System.Text.RegularExpressions;

namespace Winnow.Covering;

/// <summary>Reads a cover file of lines such as <c>test: item item</c>. It gives no costs.</summary>
internal static partial class CoverLines
{
    private static readonly char[] ItemSeparators = [' ', '\t', ','];

    public static bool IsBlankOrComment(string line) => line.AsSpan().Trim() is [] or ['#', ..];

    public static void Read(CoverFile file, string[] lines)
    {
        for (int index = 0; index < lines.Length; index++)
        {
            if (!IsBlankOrComment(lines[index]))
            {
                ReadLine(file, lines[index].Trim(), line: index + 1);
            }
        }
    }

    private static void ReadLine(CoverFile file, string text, int line)
    {
        Match label = Label().Match(text);
        string name = label.Groups["test"].Value.Trim();
        if (name.Length == 0)
        {
            throw new InputException(file.Path, line, "the line names no test", "write it as test: item item");
        }

        CoveringTest test = file.AddTest(name, cost: null, line);
        string[] items = text[label.Length..].Split(ItemSeparators, StringSplitOptions.RemoveEmptyEntries);
        foreach (string item in items)
        {
            test.Items.Add(file.AddItem(item, line));
        }
    }

    // Ids may hold "::", and items a colon, so the id ends at a colon before a space, or else at the first lone one.
    [GeneratedRegex(@"^(?<test>.*?):(\s|$)|^(?<test>.*?)(?<!:):(?!:)")]
    private static partial Regex Label();
}

namespace Winnow.Impact.Source;

/// <summary>Cuts a Robot Framework file into its tests and keywords, which begin in the first column.</summary>
internal static class RobotOutliner
{
    private static readonly string[] SectionsOfBlocks = ["test case", "task", "keyword"];
    private static readonly string[] CellSeparators = ["  ", "\t"];

    public static Outline Read(string text)
    {
        var outline = new Outline(text, text.ToCharArray());
        Definition rest = outline.Add(new Definition(new PartName("", "", PartKind.Statement), start: 0));
        Definition current = rest;
        bool hasBlocks = false;
        foreach (Range range in text.AsSpan().Split('\n'))
        {
            string line = text[range];
            if (line.StartsWith('*'))
            {
                hasBlocks = SectionsOfBlocks.Any(section => line.Contains(section, StringComparison.OrdinalIgnoreCase));
                current = rest;
            }
            else if (hasBlocks && line is [not (' ' or '\t' or '#' or '.'), ..])
            {
                string name = line.Split(CellSeparators, StringSplitOptions.TrimEntries)[0];
                current = outline.Add(new Definition(new PartName("", name, PartKind.Function), range.Start.Value));
            }

            if (line.AsSpan().TrimStart() is [not '#', ..])
            {
                outline.Give(current, range.Start.Value, range.End.Value);
            }
        }

        return outline;
    }
}

namespace Winnow.Impact.Source;

/// <summary>A logical line of Python, which brackets, strings and backslashes may spread over several.</summary>
/// <param name="Start">The index of its first character.</param>
/// <param name="End">The index after its last.</param>
/// <param name="Indent">How many characters of white space come before it.</param>
internal sealed record PythonLine(int Start, int End, int Indent)
{
    /// <summary>The lines of a <see cref="Shape"/>. Null where its brackets do not match.</summary>
    public static List<PythonLine>? Split(char[] shape)
    {
        var lines = new List<PythonLine>();
        int lineStart = 0;
        int depth = 0;
        for (int index = 0; index <= shape.Length; index++)
        {
            switch (index < shape.Length ? shape[index] : '\n')
            {
                case '(' or '[' or '{':
                    depth++;
                    break;
                case ')' or ']' or '}':
                    depth--;
                    break;
                case '\\':
                    index++;
                    break;
                case '\n' when depth == 0:
                    AddUnlessBlank(lines, shape, lineStart, index);
                    lineStart = index + 1;
                    break;
            }
        }

        return lineStart > shape.Length ? lines : null;
    }

    private static void AddUnlessBlank(List<PythonLine> lines, char[] shape, int start, int end)
    {
        ReadOnlySpan<char> line = shape.AsSpan(start..end);
        int indent = line.Length - line.TrimStart().Length;
        if (indent < line.Length)
        {
            lines.Add(new PythonLine(start + indent, start + line.TrimEnd().Length, indent));
        }
    }
}

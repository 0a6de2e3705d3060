namespace Winnow.Cli.Output;

/// <summary>Breaks a line between its words.</summary>
internal static class WordWrap
{
    /// <summary>Marks the lines that go on from the one above.</summary>
    private const string Indent = "  ";

    /// <summary>A word that is longer than a line stays whole, so that an id or a path can be copied.</summary>
    public static List<Piece[]> Break(ReadOnlySpan<Piece> pieces, int width)
    {
        List<Piece[]> lines = [];
        string text = string.Concat(pieces.ToArray().Select(piece => piece.Text));
        int start = 0;
        while (start < text.Length || lines.Count == 0)
        {
            string indent = lines.Count == 0 ? "" : Indent;
            int end = EndOfLine(text, start, room: width - indent.Length);
            lines.Add([indent, .. Slice(pieces, start, end)]);
            start = SkipSpaces(text, end);
        }

        return lines;
    }

    private static int EndOfLine(string text, int start, int room)
    {
        if (text.Length - start <= room)
        {
            return text.Length;
        }

        int firstWord = SkipSpaces(text, start);
        int lastThatFits = text.LastIndexOf(' ', start + room);
        if (lastThatFits > firstWord)
        {
            return lastThatFits;
        }

        int afterLongWord = text.IndexOf(' ', firstWord);
        return afterLongWord < 0 ? text.Length : afterLongWord;
    }

    private static int SkipSpaces(string text, int place) => text.Length - text.AsSpan(place).TrimStart(' ').Length;

    private static List<Piece> Slice(ReadOnlySpan<Piece> pieces, int start, int end)
    {
        List<Piece> within = [];
        int offset = 0;
        foreach (Piece piece in pieces)
        {
            int from = Math.Clamp(start - offset, 0, piece.Text.Length);
            int to = Math.Clamp(end - offset, 0, piece.Text.Length);
            if (to > from)
            {
                within.Add(piece with { Text = piece.Text[from..to] });
            }

            offset += piece.Text.Length;
        }

        return within;
    }
}

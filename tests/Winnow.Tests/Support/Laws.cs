using CsCheck;

namespace Winnow.Tests.Support;

/// <summary>Property tests that draw the same cases on every run.</summary>
internal static class Laws
{
    /// <summary>2^64 over the golden ratio. Its multiples spread the cases' seeds.</summary>
    private const ulong SeedStep = 0x9E3779B97F4A7C15;

    private const int UsualCases = 200;
    private const int DamagedCases = 500;

    /// <summary>The most edits in one mutation.</summary>
    private const int MostEdits = 3;

    /// <summary>The most characters that one edit replaces.</summary>
    private const int LongestEdit = 12;

    private static readonly string[] TroublesomePieces =
    [
        "",
        "\"",
        "'",
        ",",
        ";",
        "\n",
        "\r",
        "<",
        ">",
        "&",
        "[",
        "]",
        "{",
        "=",
        "-",
        ".",
        "\0",
        "é",
        "1e999",
        "99999999999999999999",
        "NaN",
        "\\",
        "(",
        ")",
    ];

    /// <summary>
    /// CsCheck's own seed fixes only the first case, so each case is drawn from a stream with its number.
    /// </summary>
    public static void Holds<T>(this Gen<T> cases, Action<T> law, int count = UsualCases)
    {
        for (uint number = 0; number < count; number++)
        {
            var stream = new PCG(number, SeedStep * (number + 1));
            cases.Sample(law, seed: stream.ToString(), iter: 1, threads: 1);
        }
    }

    public static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(place => choices[place]);

    /// <summary>The text with a few pieces deleted, repeated or replaced by troublesome ones.</summary>
    public static Gen<string> Mutations(string text)
    {
        Gen<Edit> edit = Gen.Select(
            Gen.Int[0, text.Length],
            Gen.Int[0, LongestEdit],
            Gen.Int[0, TroublesomePieces.Length],
            (start, length, piece) => new Edit(start, length, piece)
        );
        return edit.Array[1, MostEdits].Select(edits => Apply(edits, text));
    }

    /// <summary>However the sample is damaged, reading it gives an answer or an error that names the file.</summary>
    public static void SurvivesDamage(string sample, Action<string> readFile)
    {
        using var box = new Sandbox();
        void ReadsOrNamesTheFile(string damaged)
        {
            string path = box.Write("input", damaged);
            Exception? error = Record.Exception(() => readFile(path));
            bool namesTheFile = error is InputException && error.Message.StartsWith(path, StringComparison.Ordinal);
            Assert.True(error is null || namesTheFile, $"{error}\n{damaged}");
        }

        readFile(box.Write("input", sample));
        Mutations(sample).Holds(ReadsOrNamesTheFile, DamagedCases);
    }

    private static string Apply(Edit[] edits, string text)
    {
        foreach (Edit edit in edits)
        {
            int start = Math.Min(edit.Start, text.Length);
            int end = Math.Min(start + edit.Length, text.Length);
            string cut = text[start..end];
            string replacement = edit.Piece < TroublesomePieces.Length ? TroublesomePieces[edit.Piece] : cut + cut;
            text = text[..start] + replacement + text[end..];
        }

        return text;
    }

    /// <summary>Puts a troublesome piece in place of a stretch of text. A piece past the last repeats it.</summary>
    private sealed record Edit(int Start, int Length, int Piece);
}

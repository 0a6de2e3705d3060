using CsCheck;

namespace Winnow.Tests.Support;

/// <summary>Property tests that draw the same cases on every run.</summary>
internal static class Laws
{
    /// <summary>CsCheck's own seed fixes only the first case, so each case is drawn from a stream with its number.</summary>
    public static void Holds<T>(this Gen<T> cases, Action<T> law, int count = 200)
    {
        for (uint number = 0; number < count; number++)
        {
            cases.Sample(law, seed: new PCG(number, 0x9E3779B97F4A7C15 * (number + 1)).ToString(), iter: 1, threads: 1);
        }
    }

    /// <summary>The text with a few pieces deleted, repeated or replaced by troublesome ones.</summary>
    public static Gen<string> Mutations(string text)
    {
        string[] pieces =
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
        return Gen.Select(Gen.Int[0, text.Length], Gen.Int[0, 12], Gen.Int[0, pieces.Length])
            .Array[1, 3]
            .Select(edits => edits.Aggregate(text, (current, edit) =>
                {
                    int at = Math.Min(edit.Item1, current.Length);
                    string cut = current.Substring(at, Math.Min(edit.Item2, current.Length - at));
                    return current
                        .Remove(at, cut.Length)
                        .Insert(at, edit.Item3 == pieces.Length ? cut + cut : pieces[edit.Item3]);
                }));
    }

    /// <summary>However the sample is damaged, reading it gives an answer or an error that names the file.</summary>
    public static void SurvivesDamage(string sample, Action<string> readFile)
    {
        using var box = new Sandbox();
        readFile(box.Write("input", sample));
        Mutations(sample)
            .Holds(
                damaged =>
                {
                    Exception? error = Record.Exception(() => readFile(box.Write("input", damaged)));
                    Assert.True(
                        error is null
                            || (
                                error is InputException
                                && error.Message.StartsWith(box["input"], StringComparison.Ordinal)
                            ),
                        $"{error}\n{damaged}"
                    );
                },
                count: 500
            );
    }
}

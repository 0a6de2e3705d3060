using System.Text;
using System.Text.RegularExpressions;

namespace Winnow.Bench.Verdicts;

/// <summary>Text to put into a file for a while.</summary>
/// <param name="File">Its full path.</param>
/// <param name="Offset">Where the text goes, in bytes.</param>
/// <param name="Text">The text.</param>
internal sealed record Edit(string File, int Offset, string Text)
{
    /// <summary>An edit after each match of a pattern in the files.</summary>
    /// <param name="files">Their full paths.</param>
    /// <param name="pattern">A regular expression, in which ^ and $ go by lines.</param>
    /// <param name="text">What to put in, which may refer to the match's groups.</param>
    public static IEnumerable<Edit> After(IEnumerable<string> files, string pattern, string text) =>
        files.SelectMany(file =>
            Regex
                .Matches(OneCharacterForEachByte(file), pattern, RegexOptions.Multiline)
                .Select(match => new Edit(file, match.Index + match.Length, match.Result(text)))
        );

    /// <summary>Changes the file. Disposing of the result puts its bytes back.</summary>
    public IDisposable Apply()
    {
        byte[] original = System.IO.File.ReadAllBytes(File);
        byte[] edited = [.. original[..Offset], .. Encoding.UTF8.GetBytes(Text), .. original[Offset..]];
        System.IO.File.WriteAllBytes(File, edited);
        return new Restorer(File, original);
    }

    private static string OneCharacterForEachByte(string file) =>
        Encoding.Latin1.GetString(System.IO.File.ReadAllBytes(file));

    /// <summary>It leaves the file with a new time, so that builds notice the change back.</summary>
    private sealed class Restorer(string file, byte[] original) : IDisposable
    {
        public void Dispose() => System.IO.File.WriteAllBytes(file, original);
    }
}

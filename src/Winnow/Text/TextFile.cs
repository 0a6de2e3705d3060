using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Winnow.Text;

/// <summary>The one place where users' files are opened and decoded.</summary>
internal static partial class TextFile
{
    /// <summary>The most that is held in memory whole: a pipe's content, or a file that is not read row by row.</summary>
    private const int MostBytes = 1 << 29;

    private static Encoding? _codePage;

    /// <summary>Names the encoding of files that are not Unicode and do not declare one, such as <c>windows-1251</c> or <c>932</c>.</summary>
    public static void AssumeCodePage(string name)
    {
        EncodingProvider known = CodePagesEncodingProvider.Instance;
        _codePage = (
            ushort.TryParse(
                name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name,
                out ushort number
            )
            && number > 0
                ? known.GetEncoding(number)
                : known.GetEncoding(name)
        )
            ?? (
                name.ToLowerInvariant() is "latin1" or "iso-8859-1"
                    ? Encoding.Latin1
                    : throw new InputException(
                        $"{Wording.Quote(name)} is not a known code page",
                        "give one such as windows-1251, shift_jis, gbk or 850"
                    )
            );
    }

    /// <summary>Opens a file, or standard input for <c>-</c>. The stream can always seek.</summary>
    public static Stream OpenBytes(string path)
    {
        try
        {
            Stream stream =
                path == "-"
                    ? Console.OpenStandardInput()
                    : new FileStream(
                        path,
                        FileMode.Open,
                        FileAccess.Read,
                        FileShare.ReadWrite | FileShare.Delete,
                        1 << 16
                    );

            // A device may claim that it can seek, and have no end.
            if (stream.CanSeek && stream.Length > 0)
            {
                return stream;
            }

            using (stream)
            {
                var copy = new MemoryStream();
                byte[] buffer = new byte[1 << 16];
                for (int read; (read = stream.Read(buffer)) > 0; )
                {
                    copy.Write(buffer, 0, copy.Length + read <= MostBytes ? read : throw TooLarge(path));
                }

                copy.Position = 0;
                return copy;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Directory.Exists(path) ? new InputException(path, "this is a folder", "name a file")
            : !File.Exists(path) ? new InputException(path, "no such file", "check the path")
            : new InputException(path, $"cannot be read: {error.Message}", "check its permissions");
        }
    }

    /// <summary>The start of a file, from which to tell its kind. Empty for a pipe or an absent file, which cannot be looked into.</summary>
    public static string Head(string path)
    {
        if (!File.Exists(path) || new FileInfo(path).Length == 0 || path.StartsWith("/dev/", StringComparison.Ordinal))
        {
            return "";
        }

        using var reader = new StreamReader(OpenBytes(path));
        char[] head = new char[4096];
        return new string(head, 0, reader.ReadBlock(head));
    }

    /// <summary>Opens text. A workbook gives its sheet with these columns, as CSV.</summary>
    public static TextReader Open(string path, Action<string> warn, params Column[] columns)
    {
        Stream bytes = OpenBytes(path);
        Span<byte> head = stackalloc byte[4];
        bool workbook = Workbook.StartsWith(head[..bytes.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)]);
        bytes.Position = 0;
        using Stream? done = workbook ? bytes : null;
        return workbook ? new StringReader(Workbook.ToCsv(bytes, path, columns)) : Decode(bytes, path, warn);
    }

    public static string ReadAll(string path, Action<string> warn, params Column[] columns)
    {
        using TextReader reader =
            File.Exists(path) && new FileInfo(path).Length > MostBytes
                ? throw TooLarge(path)
                : Open(path, warn, columns);
        return reader.ReadToEnd();
    }

    public static string ToEnd(StreamReader reader, string path) =>
        reader.BaseStream.Length <= MostBytes ? reader.ReadToEnd() : throw TooLarge(path);

    /// <summary>The lines that hold something, trimmed and without repeats.</summary>
    public static List<string> Names(string text) =>
        [
            .. text.TrimStart('\uFEFF')
                .Split(['\r', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Distinct(),
        ];

    /// <summary>
    /// Decodes by the byte-order mark, else as UTF-16 or UTF-8 where the bytes say so, else by an XML declaration,
    /// else as Windows-1252 with a warning.
    /// </summary>
    public static StreamReader Decode(Stream bytes, string path, Action<string> warn)
    {
        Span<byte> head = stackalloc byte[200];
        head = head[..bytes.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        bytes.Position = 0;
        Encoding encoding = head switch
        {
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.UTF8,
            _ when IsUtf8(bytes) => Encoding.UTF8,
            _ => Legacy(Encoding.Latin1.GetString(head), path, warn),
        };
        bytes.Position = 0;
        return new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: true, 1 << 16);
    }

    private static InputException TooLarge(string path) =>
        new(
            path,
            "this is larger than 512 MB, the most that is read whole",
            "split it, or give a table or XML report as a file and not through a pipe"
        );

    private static Encoding Legacy(string head, string path, Action<string> warn)
    {
        string declared = Declaration().Match(head).Groups[1].Value;
        if (declared.Equals("utf-8", StringComparison.OrdinalIgnoreCase))
        {
            // Captured output often holds a few stray bytes; the names around them are still UTF-8.
            return Encoding.UTF8;
        }

        if (CodePagesEncodingProvider.Instance.GetEncoding(declared) is { } named)
        {
            return named;
        }

        if (!declared.Equals("iso-8859-1", StringComparison.OrdinalIgnoreCase))
        {
            if (_codePage is not null)
            {
                return _codePage;
            }

            warn(
                $"{path} is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding or save it as UTF-8"
            );
        }

        return CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;
    }

    private static bool IsUtf8(Stream bytes)
    {
        byte[] buffer = new byte[1 << 15];
        char[] decoded = new char[buffer.Length];
        int kept = 0;
        for (int read; (read = bytes.Read(buffer, kept, buffer.Length - kept)) > 0; )
        {
            Span<byte> filled = buffer.AsSpan(0, kept + read);
            if (
                Utf8.ToUtf16(filled, decoded, out int used, out _, replaceInvalidSequences: false, isFinalBlock: false)
                == OperationStatus.InvalidData
            )
            {
                return false;
            }

            filled[used..].CopyTo(buffer);
            kept = filled.Length - used;
        }

        return kept == 0;
    }

    [GeneratedRegex("""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")]
    private static partial Regex Declaration();
}

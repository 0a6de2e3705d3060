using System.Text;

namespace Winnow.Text;

/// <summary>The one place where users' files are opened and decoded.</summary>
internal static class TextFile
{
    public const char ByteOrderMark = '\uFEFF';

    /// <summary>
    /// The most that is held in memory whole, 512 MB: a pipe's content, or a file that is not read row by row.
    /// </summary>
    private const int MostBytes = 1 << 29;

    private const int BufferBytes = 1 << 16;

    /// <summary>How many characters <see cref="Head"/> gives.</summary>
    private const int HeadLength = 4096;

    private const string StandardInput = "-";

    private static Encoding? _assumedCodePage;

    /// <summary>
    /// Names the encoding of files that are not Unicode and do not declare one, such as <c>windows-1251</c> or
    /// <c>932</c>.
    /// </summary>
    public static void AssumeCodePage(string name) => _assumedCodePage = TextEncoding.CodePage(name);

    /// <summary>Opens a file, or standard input for <c>-</c>. The stream can always seek.</summary>
    public static Stream OpenBytes(string path)
    {
        if (StandardStreams.IsClosed(path == StandardInput ? "/dev/stdin" : path))
        {
            throw new InputException(path, "the stream is closed", "pipe the content in, or name a file");
        }

        try
        {
            Stream stream = path == StandardInput ? Console.OpenStandardInput() : OpenShared(path);

            // A device may claim that it can seek, and have no end.
            if (stream.CanSeek && stream.Length > 0)
            {
                return stream;
            }

            using (stream)
            {
                return CopyToMemory(stream, path);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unreadable(path, error);
        }
    }

    /// <summary>
    /// The start of a file, from which to tell its kind. Empty for a pipe or an absent file, which cannot be looked
    /// into.
    /// </summary>
    public static string Head(string path)
    {
        if (!File.Exists(path) || new FileInfo(path).Length == 0 || path.StartsWith("/dev/", StringComparison.Ordinal))
        {
            return "";
        }

        using var reader = new StreamReader(OpenBytes(path));
        char[] head = new char[HeadLength];
        int length = reader.ReadBlock(head);
        return new string(head, 0, length);
    }

    /// <summary>Opens text. A workbook gives its sheet with these columns, as CSV.</summary>
    public static TableText Open(string path, Action<string> warn, params Column[] columns)
    {
        Stream bytes = OpenBytes(path);
        if (!Workbook.IsWorkbook(bytes))
        {
            return new TableText(Decode(bytes, path, warn));
        }

        using (bytes)
        {
            return new TableText(Workbook.ToCsv(bytes, path, columns));
        }
    }

    public static string ReadAll(string path, Action<string> warn, params Column[] columns)
    {
        if (File.Exists(path) && new FileInfo(path).Length > MostBytes)
        {
            throw TooLarge(path);
        }

        using TextReader reader = Open(path, warn, columns).Reader;
        return reader.ReadToEnd();
    }

    /// <summary>The rest of a file, unless the file is too large to hold.</summary>
    public static string ToEnd(StreamReader reader, string path)
    {
        if (reader.BaseStream.Length > MostBytes)
        {
            throw TooLarge(path);
        }

        return reader.ReadToEnd();
    }

    /// <summary>The lines that hold something, trimmed and without repeats.</summary>
    public static List<string> Names(string text)
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        string[] lines = text.TrimStart(ByteOrderMark).Split(['\r', '\n'], Tidy);
        return [.. lines.Distinct()];
    }

    /// <summary>Reads a stream from its start, in the encoding that <see cref="TextEncoding.Detect"/> finds.</summary>
    public static StreamReader Decode(Stream bytes, string path, Action<string> warn)
    {
        Encoding encoding = TextEncoding.Detect(bytes, path, _assumedCodePage, warn);
        bytes.Position = 0;
        return new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: true, BufferBytes);
    }

    /// <summary>Other programs may go on writing the file, or delete it.</summary>
    private static FileStream OpenShared(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, BufferBytes);

    private static MemoryStream CopyToMemory(Stream stream, string path)
    {
        var copy = new MemoryStream();
        byte[] buffer = new byte[BufferBytes];
        int read = stream.Read(buffer);
        while (read > 0)
        {
            if (copy.Length + read > MostBytes)
            {
                throw TooLarge(path);
            }

            copy.Write(buffer, 0, read);
            read = stream.Read(buffer);
        }

        copy.Position = 0;
        return copy;
    }

    private static InputException Unreadable(string path, Exception error)
    {
        if (Directory.Exists(path))
        {
            return new InputException(path, "this is a folder", "name a file");
        }

        if (!File.Exists(path))
        {
            return new InputException(path, "no such file", "check the path");
        }

        return new InputException(path, $"cannot be read: {error.Message}", "check its permissions");
    }

    private static InputException TooLarge(string path) =>
        new(
            path,
            "this is larger than 512 MB, the most that is read whole",
            "split it, or give a table or XML report as a file and not through a pipe"
        );
}

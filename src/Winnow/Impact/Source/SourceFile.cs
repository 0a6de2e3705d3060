using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Winnow.Impact.Source;

/// <summary>A file of the project as it is now.</summary>
internal sealed class SourceFile
{
    /// <summary>The checksum of a file that is not there, or cannot be read.</summary>
    public const long Absent = 0;

    /// <summary>A larger file is known by its checksum alone.</summary>
    public const int MostTextBytes = 2_000_000;

    private readonly Lazy<Outline?> _outline;

    /// <summary>The text, which takes half the room in this form.</summary>
    private readonly byte[]? _bytes;

    public SourceFile(string path, string fullPath)
    {
        Path = path;
        _outline = new(() => Text is null ? null : Outline.Of(path, Text));
        try
        {
            (Checksum, _bytes) = Read(fullPath);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            Checksum = Absent;
        }
    }

    /// <summary>From the project's folder, with forward slashes.</summary>
    public string Path { get; }

    /// <summary>The same for either kind of line ending.</summary>
    public long Checksum { get; }

    /// <summary>With line feeds only. Null for a file that is absent, binary or huge.</summary>
    public string? Text => field ??= _bytes is null ? null : Decoder.GetString(_bytes).TrimStart('\uFEFF');

    /// <inheritdoc cref="Outline.Of"/>
    public Outline? Outline => _outline.Value;

    /// <summary>Latin-1 keeps the bytes of any other encoding apart, which is all that a checksum needs.</summary>
    private Encoding Decoder => Utf8.IsValid(_bytes) ? Encoding.UTF8 : Encoding.Latin1;

    /// <summary>Searches its text without keeping that.</summary>
    public bool HasAny(SearchValues<string> words)
    {
        if (_bytes is null)
        {
            return false;
        }

        char[] text = ArrayPool<char>.Shared.Rent(_bytes.Length);
        bool found = text.AsSpan(0, Decoder.GetChars(_bytes, text)).ContainsAny(words);
        ArrayPool<char>.Shared.Return(text);
        return found;
    }

    private static (long Checksum, byte[]? Text) Read(string fullPath)
    {
        var file = new FileInfo(fullPath);
        long length = (file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file).Length;
        if (length > MostTextBytes)
        {
            return (ChecksumOfHuge(fullPath), null);
        }

        // Opening a named pipe, whose length is 0, would wait for a writer.
        byte[] bytes = length == 0 ? [] : File.ReadAllBytes(fullPath);
        if (bytes.Contains((byte)0))
        {
            return (new Digest().Add(bytes).Value, null);
        }

        byte[] unix = bytes.Contains((byte)'\r') ? WithLineFeeds(bytes) : bytes;
        return (new Digest().Add(unix).Value, unix);
    }

    private static byte[] WithLineFeeds(byte[] bytes) =>
        Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(bytes).Replace("\r\n", "\n", StringComparison.Ordinal));

    private static long ChecksumOfHuge(string fullPath)
    {
        using FileStream file = File.OpenRead(fullPath);
        byte[] block = new byte[MostTextBytes];
        var digest = new Digest();
        while (file.ReadAtLeast(block, block.Length, throwOnEndOfStream: false) is > 0 and int read)
        {
            digest.Add(block.AsSpan(..read));
        }

        return digest.Value;
    }
}

using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Winnow.Text;

/// <summary>Tells how a file's text is encoded.</summary>
internal static partial class TextEncoding
{
    /// <summary>How many bytes are searched for a byte-order mark and an XML declaration.</summary>
    private const int HeadBytes = 200;

    /// <summary>How many bytes are checked for UTF-8 at a time.</summary>
    private const int BlockBytes = 1 << 15;

    private const int Windows1252CodePage = 1252;

    private static EncodingProvider CodePages => CodePagesEncodingProvider.Instance;

    private static Encoding Windows1252 => CodePages.GetEncoding(Windows1252CodePage) ?? Encoding.Latin1;

    /// <summary>The code page with a name or number such as <c>windows-1251</c>, <c>cp932</c> or <c>850</c>.</summary>
    public static Encoding CodePage(string name)
    {
        string digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name["cp".Length..] : name;
        bool numbered = ushort.TryParse(digits, out ushort number) && number > 0;
        Encoding? known = numbered ? CodePages.GetEncoding(number) : CodePages.GetEncoding(name);
        if (known is not null)
        {
            return known;
        }

        // The provider has only those that are not built in.
        if (name.ToLowerInvariant() is "latin1" or "iso-8859-1")
        {
            return Encoding.Latin1;
        }

        throw new InputException(
            $"{Wording.Quote(name)} is not a known code page",
            "give one such as windows-1251, shift_jis, gbk or 850"
        );
    }

    /// <summary>
    /// Goes by the byte-order mark, else takes UTF-16 or UTF-8 where the bytes say so, else goes by an XML declaration,
    /// else takes the assumed code page, else Windows-1252 with a warning.
    /// </summary>
    /// <param name="bytes">The file, at its start. It is left at any position.</param>
    /// <param name="path">Its name, for the warning.</param>
    /// <param name="assumed">The code page that the user named, if any.</param>
    /// <param name="warn">Hears of a guess.</param>
    public static Encoding Detect(Stream bytes, string path, Encoding? assumed, Action<string> warn)
    {
        Span<byte> buffer = stackalloc byte[HeadBytes];
        int length = bytes.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        ReadOnlySpan<byte> head = buffer[..length];
        if (FromFirstBytes(head) is { } unicode)
        {
            return unicode;
        }

        bytes.Position = 0;
        if (IsUtf8(bytes))
        {
            return Encoding.UTF8;
        }

        Encoding? named = FromXmlDeclaration(head) ?? assumed;
        if (named is not null)
        {
            return named;
        }

        warn(
            $"{path} is not UTF-8 and was read as Windows-1252; "
                + "if names look wrong, give --encoding or save it as UTF-8"
        );
        return Windows1252;
    }

    /// <summary>
    /// By a byte-order mark, or by the zeros of ASCII in UTF-16. UTF-32's marks need only be let through, because a
    /// <see cref="StreamReader"/> switches to it by itself.
    /// </summary>
    private static Encoding? FromFirstBytes(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.UTF8,
            _ => null,
        };

    private static Encoding? FromXmlDeclaration(ReadOnlySpan<byte> head)
    {
        string declared = XmlDeclaration().Match(Encoding.Latin1.GetString(head)).Groups[1].Value;
        if (declared.Equals("utf-8", StringComparison.OrdinalIgnoreCase))
        {
            // Captured output often holds a few stray bytes; the names around them are still UTF-8.
            return Encoding.UTF8;
        }

        if (CodePages.GetEncoding(declared) is { } codePage)
        {
            return codePage;
        }

        return declared.Equals("iso-8859-1", StringComparison.OrdinalIgnoreCase) ? Windows1252 : null;
    }

    private static bool IsUtf8(Stream bytes)
    {
        byte[] buffer = new byte[BlockBytes];
        char[] decoded = new char[BlockBytes];

        // The bytes of a character that the last block cut in two, which wait at the start of the buffer.
        int carried = 0;
        while (true)
        {
            int read = bytes.Read(buffer, carried, buffer.Length - carried);
            if (read == 0)
            {
                return carried == 0;
            }

            Span<byte> block = buffer.AsSpan(0, carried + read);
            OperationStatus status = Utf8.ToUtf16(
                block,
                decoded,
                out int used,
                out _,
                replaceInvalidSequences: false,
                isFinalBlock: false
            );
            if (status == OperationStatus.InvalidData)
            {
                return false;
            }

            block[used..].CopyTo(buffer);
            carried = block.Length - used;
        }
    }

    [GeneratedRegex("""^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")]
    private static partial Regex XmlDeclaration();
}

using System.Buffers.Binary;

namespace Winnow.Vision.Images;

/// <summary>
/// Tells whether a JPEG file is whole. Skia takes the first scans of a progressive one for a success, however blurred.
/// </summary>
internal static class JpegMarkers
{
    private const byte Prefix = 0xFF;
    private const byte FirstRestart = 0xD0;
    private const byte StartOfImage = 0xD8;
    private const byte EndOfImage = 0xD9;

    /// <summary>A lower code follows a byte of data that only looks like the prefix, or is reserved.</summary>
    private const byte FirstSegment = 0xC0;

    /// <summary>Segments are stepped over, since a thumbnail in one has an end of its own.</summary>
    public static bool ReachEnd(ReadOnlySpan<byte> file)
    {
        ReadOnlySpan<byte> rest = file;
        while (rest.IndexOf(Prefix) is >= 0 and int place && place + 1 < rest.Length)
        {
            rest = rest[(place + 1)..];
            byte code = rest[0];
            if (code == EndOfImage)
            {
                return true;
            }

            if (StartsSegment(code))
            {
                rest = AfterSegment(rest[1..]);
            }
        }

        return false;
    }

    private static bool StartsSegment(byte code) =>
        code is >= FirstSegment and not Prefix and not (>= FirstRestart and <= StartOfImage);

    /// <summary>A segment starts with its length. Empty if the file ends within it.</summary>
    private static ReadOnlySpan<byte> AfterSegment(ReadOnlySpan<byte> segment) =>
        BinaryPrimitives.TryReadUInt16BigEndian(segment, out ushort length) && length <= segment.Length
            ? segment[length..]
            : [];
}

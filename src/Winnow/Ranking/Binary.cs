using System.Runtime.InteropServices;

namespace Winnow.Ranking;

/// <summary>
/// Saves arrays of plain values bit for bit, so that a restored ranker goes on exactly as it would have.
/// </summary>
internal static class Binary
{
    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        int length = reader.ReadInt32();
        var values = new T[length];
        reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}

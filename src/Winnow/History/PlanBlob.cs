using System.IO.Compression;

namespace Winnow.History;

/// <summary>A cycle's plan as it is stored.</summary>
/// <param name="Pinned">Whether shards follow it, so that it must outlast their retries.</param>
/// <param name="Packed">Its JSON, deflated.</param>
internal sealed record PlanBlob(bool Pinned, byte[] Packed)
{
    public static PlanBlob Of(bool pinned, Action<Stream> write)
    {
        using var packed = new MemoryStream();
        using (var deflate = new DeflateStream(packed, CompressionLevel.Fastest))
        {
            write(deflate);
        }

        return new PlanBlob(pinned, packed.ToArray());
    }

    public string Unpack()
    {
        using var text = new StreamReader(new DeflateStream(new MemoryStream(Packed), CompressionMode.Decompress));
        return text.ReadToEnd();
    }
}

using Winnow.Impact.Source;

namespace Winnow.Impact.Map;

/// <summary>
/// Writes a map as stores and shards' files hold it: a version, the files, and the recordings. A file that several
/// recordings have in one version is written once. Counts and numbers take seven bits to a byte.
/// </summary>
internal static class MapWriter
{
    public const int Version = 1;

    public static byte[] ToBytes(ImpactMap map)
    {
        var files = new OrderedDictionary<string, MappedFile>();
        foreach (MappedFile file in map.Recordings.SelectMany(recording => recording.Files))
        {
            files.TryAdd(KeyOf(file), file);
        }

        return Written(writer =>
        {
            writer.Write7BitEncodedInt(Version);
            WriteList(writer, files.Values, file => WriteFile(writer, file));
            WriteList(writer, map.Recordings, recording => WriteRecording(writer, recording, files));
        });
    }

    private static string KeyOf(MappedFile file) => $"{file.Form} {file.Checksum} {file.Count} {file.Path}";

    private static byte[] Written(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();

        // The default encoding would throw on half a surrogate pair in an id.
        using var writer = new BinaryWriter(bytes, System.Text.Encoding.UTF8);
        write(writer);
        return bytes.ToArray();
    }

    private static void WriteList<T>(BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    private static void WriteBytes(BinaryWriter writer, ReadOnlySpan<byte> bytes)
    {
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    private static void WriteFile(BinaryWriter writer, MappedFile file)
    {
        writer.Write(file.Path);
        writer.Write((byte)file.Form);
        writer.Write(file.Checksum);
        writer.Write7BitEncodedInt(file.Count);
        WriteBytes(writer, Written(parts => Array.ForEach(file.Parts, part => WritePart(parts, part))));
    }

    private static void WritePart(BinaryWriter writer, Part part)
    {
        writer.Write(part.Name.Owner);
        writer.Write(part.Name.Name);
        writer.Write((byte)part.Name.Kind);
        writer.Write(part.Checksum);
    }

    private static void WriteRecording(
        BinaryWriter writer,
        Recording recording,
        OrderedDictionary<string, MappedFile> files
    )
    {
        PartSet[] shared = [.. recording.Tests.SelectMany(test => test.Shared).Distinct()];
        Dictionary<PartSet, int> numbers = shared.Index().ToDictionary(set => set.Item, set => set.Index);
        writer.Write(recording.Time.UtcTicks);
        WriteList(writer, recording.Languages, writer.Write);
        WriteList(writer, recording.Installed, writer.Write);
        WriteList(writer, recording.Files, file => writer.Write7BitEncodedInt(files.IndexOf(KeyOf(file))));
        WriteList(writer, recording.Common, set => WriteSet(writer, set));
        WriteList(writer, shared, set => WriteSet(writer, set));
        WriteList(writer, recording.Tests, WriteFootprint);

        void WriteFootprint(Footprint test)
        {
            writer.Write(test.Test);
            WriteSet(writer, test.Own);
            WriteList(writer, test.Shared, set => writer.Write7BitEncodedInt(numbers[set]));
        }
    }

    private static void WriteSet(BinaryWriter writer, PartSet set)
    {
        writer.Write(set.Origin);
        writer.Write(set.Doubt ?? "");
        WriteBytes(writer, set.Gaps.Span);
    }
}

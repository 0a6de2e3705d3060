using System.Runtime.InteropServices;
using System.Text.Json;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>
/// The file in which a module's listing is kept for later runs. It holds a key, the cases, and a checksum of both. One
/// that cannot be read or written only costs a listing.
/// </summary>
internal sealed class KeptListing(string path)
{
    /// <summary>Null unless the file is whole, and was written under this key.</summary>
    public List<TestCase>? Read(long key)
    {
        try
        {
            byte[] bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
            using var reader = new BinaryReader(new MemoryStream(bytes));
            if (!IsWhole(bytes) || reader.ReadInt64() != key)
            {
                return null;
            }

            return [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => ReadCase(reader))];
        }
        catch (Exception error) when (IsFileFault(error))
        {
            return null;
        }
    }

    /// <summary>Another run sees the old file or the new one, and never a part.</summary>
    public void Write(long key, List<TestCase> cases)
    {
        using var content = new MemoryStream();
        using var writer = new BinaryWriter(content);
        writer.Write(key);
        writer.Write(cases.Count);
        cases.ForEach(test => WriteCase(writer, test));
        writer.Write(Checksum(content.GetBuffer().AsSpan(0, (int)content.Length)));

        string draft = $"{path}.{Guid.NewGuid():N}";
        try
        {
            File.WriteAllBytes(draft, content.GetBuffer().AsSpan(0, (int)content.Length));
            File.Move(draft, path, overwrite: true);
        }
        catch (Exception error) when (IsFileFault(error))
        {
            TryDelete(draft);
        }
    }

    public void Delete() => TryDelete(path);

    public static bool IsFileFault(Exception error) => error is IOException or UnauthorizedAccessException;

    private static void TryDelete(string file)
    {
        try
        {
            File.Delete(file);
        }
        catch (Exception error) when (IsFileFault(error))
        {
            // The folder is gone, or is not this user's to change.
        }
    }

    private static long Checksum(ReadOnlySpan<byte> bytes) => new Digest().Add(bytes).Value;

    private static bool IsWhole(ReadOnlySpan<byte> bytes) =>
        bytes.Length > sizeof(long) && Checksum(bytes[..^sizeof(long)]) == BitConverter.ToInt64(bytes[^sizeof(long)..]);

    /// <summary>Only what a host says of a case is kept. The rest is read from the assembly each time.</summary>
    private static void WriteCase(BinaryWriter writer, TestCase test)
    {
        ReadOnlySpan<byte> handle = JsonMarshal.GetRawUtf8Value(test.Handle);
        writer.Write(handle.Length);
        writer.Write(handle);
        writer.Write(test.Name);
        WriteOptional(writer, test.DisplayName);
        writer.Write(test.Fixture);
        WriteOptional(writer, test.Method);
        writer.Write(test.Explicit);
        writer.Write(test.Traits.Length);
        foreach (Trait trait in test.Traits)
        {
            writer.Write(trait.Name);
            writer.Write(trait.Value);
        }
    }

    private static TestCase ReadCase(BinaryReader reader)
    {
        JsonElement handle = JsonElement.Parse(reader.ReadBytes(reader.ReadInt32()));
        return new TestCase(reader.ReadString(), ReadOptional(reader), handle)
        {
            Fixture = reader.ReadString(),
            Method = ReadOptional(reader),
            Explicit = reader.ReadBoolean(),
            Traits = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => ReadTrait(reader))],
        };
    }

    private static Trait ReadTrait(BinaryReader reader) => new(reader.ReadString(), reader.ReadString());

    private static void WriteOptional(BinaryWriter writer, string? text)
    {
        writer.Write(text is not null);
        if (text is not null)
        {
            writer.Write(text);
        }
    }

    private static string? ReadOptional(BinaryReader reader) => reader.ReadBoolean() ? reader.ReadString() : null;
}

using Winnow.Impact.Source;

namespace Winnow.Impact.Map;

/// <summary>Reads what <see cref="MapWriter"/> wrote. Sets and parts stay in the bytes until they are needed.</summary>
internal sealed class MapReader : IDisposable
{
    private readonly ArraySegment<byte> _bytes;
    private readonly BinaryReader _reader;

    private MapReader(ArraySegment<byte> bytes)
    {
        _bytes = bytes;
        _reader = new BinaryReader(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count));
    }

    /// <param name="bytes">The map.</param>
    /// <param name="source">The store or file that held it, for messages.</param>
    public static ImpactMap Read(byte[] bytes, string source)
    {
        using var reader = new MapReader(bytes);
        try
        {
            return reader.ReadMap(source);
        }
        catch (Exception error)
            when (error is IOException or FormatException or ArgumentException or IndexOutOfRangeException)
        {
            throw new InputException(source, "the map of what tests use is damaged", "use an earlier copy")
            {
                FileFault = FileFault.Damaged,
            };
        }
    }

    public void Dispose() => _reader.Dispose();

    private static Part[] ReadParts(ArraySegment<byte> bytes, int count)
    {
        using var parts = new MapReader(bytes);
        return [.. Enumerable.Range(0, count).Select(_ => parts.ReadPart())];
    }

    private ImpactMap ReadMap(string source)
    {
        if (ReadNumber() != MapWriter.Version)
        {
            throw new InputException(source, "the map is from a newer winnow than this one", "update winnow");
        }

        MappedFile[] files = ReadList(ReadFile);
        return new ImpactMap(ReadList(() => ReadRecording(files)));
    }

    private int ReadNumber() => _reader.Read7BitEncodedInt();

    private T[] ReadList<T>(Func<T> read)
    {
        int count = ReadNumber();
        if (count < 0 || count > _bytes.Count)
        {
            throw new EndOfStreamException();
        }

        T[] items = count == 0 ? [] : new T[count];
        for (int index = 0; index < count; index++)
        {
            items[index] = read();
        }

        return items;
    }

    private ArraySegment<byte> ReadBytes()
    {
        int length = ReadNumber();
        ArraySegment<byte> slice = _bytes.Slice((int)_reader.BaseStream.Position, length);
        _reader.BaseStream.Position += length;
        return slice;
    }

    private MappedFile ReadFile()
    {
        string path = _reader.ReadString();
        var form = (FileForm)_reader.ReadByte();
        long checksum = _reader.ReadInt64();
        int count = ReadNumber();
        ArraySegment<byte> parts = ReadBytes();
        return new MappedFile(path, form, checksum, count, () => ReadParts(parts, count));
    }

    private Part ReadPart()
    {
        string owner = _reader.ReadString();
        string name = _reader.ReadString();
        var kind = (PartKind)_reader.ReadByte();
        return new Part(new PartName(owner, name, kind), _reader.ReadInt64());
    }

    private Recording ReadRecording(MappedFile[] allFiles)
    {
        var time = new DateTimeOffset(_reader.ReadInt64(), TimeSpan.Zero);
        string[] languages = ReadList(_reader.ReadString);
        string[] installed = ReadList(_reader.ReadString);
        MappedFile[] files = ReadList(() => allFiles[ReadNumber()]);
        PartSet[] common = ReadList(ReadSet);
        PartSet[] shared = ReadList(ReadSet);
        Func<PartSet> readShared = () => shared[ReadNumber()];
        Footprint[] tests = ReadList(() => new Footprint(_reader.ReadString(), ReadSet(), ReadList(readShared)));
        return new Recording(time, files, tests)
        {
            Common = common,
            Languages = languages,
            Installed = installed,
        };
    }

    private PartSet ReadSet()
    {
        string origin = _reader.ReadString();
        string doubt = _reader.ReadString();
        return new PartSet(ReadBytes()) { Origin = origin, Doubt = doubt == "" ? null : doubt };
    }
}

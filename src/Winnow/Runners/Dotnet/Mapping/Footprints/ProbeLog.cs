using System.Runtime.InteropServices;
using Winnow.Probe;

namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>What ran on behalf of one method, in all the processes of a module.</summary>
/// <param name="kind">Why it has a scope. Null for code that ran on behalf of no known caller.</param>
/// <param name="id">The id of the method, or of its cache.</param>
/// <param name="type">The full name of the type of the method's object, or empty.</param>
internal sealed class LoggedScope(RecordKind? kind, int id, string type)
{
    public RecordKind? Kind => kind;

    public int Id => id;

    public string Type => type;

    public List<int> Hits { get; } = [];

    public HashSet<(RecordKind Kind, string Path)> Paths { get; } = [];
}

/// <summary>Reads the logs of a module's processes. See <see cref="LogFormat"/>.</summary>
internal sealed class ProbeLog
{
    private const int BufferBytes = 1 << 16;

    private readonly Dictionary<(RecordKind Kind, int Id, string Type), LoggedScope> _scopes = [];
    private readonly int _idCount;

    /// <param name="folder">Holds the logs.</param>
    /// <param name="idCount">All ids are below this.</param>
    /// <exception cref="InvalidDataException">A log is damaged.</exception>
    public ProbeLog(string folder, int idCount)
    {
        _idCount = idCount;
        foreach (string path in Directory.GetFiles(folder))
        {
            // A host that has not ended still has it open.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, BufferBytes);
            using var reader = new BinaryReader(file);
            Read(reader);
        }
    }

    public LoggedScope Stray { get; } = new(kind: null, id: 0, type: "");

    /// <summary>All but <see cref="Stray"/>.</summary>
    public IEnumerable<LoggedScope> Scopes => _scopes.Values;

    private static InvalidDataException Damaged() => new("the log of a test host is damaged");

    private static string ReadText(BinaryReader reader)
    {
        int length = reader.ReadInt32();
        if (length < 0 || length > (reader.BaseStream.Length - reader.BaseStream.Position) / sizeof(int))
        {
            throw Damaged();
        }

        ReadOnlySpan<int> units = MemoryMarshal.Cast<byte, int>(reader.ReadBytes(length * sizeof(int)));
        return new string(Array.ConvertAll(units.ToArray(), unit => (char)unit));
    }

    private void Read(BinaryReader reader)
    {
        var numbered = new Dictionary<int, LoggedScope> { [LogFormat.StrayScope] = Stray };
        long length = reader.BaseStream.Length;
        while (reader.BaseStream.Position < length && reader.ReadInt32() is not 0 and int first)
        {
            if (first > 0)
            {
                Numbered(first).Hits.Add(ReadId(reader));
                continue;
            }

            var kind = (RecordKind)first;
            int number = reader.ReadInt32();
            int id = ReadId(reader);
            string text = ReadText(reader);
            if (kind is RecordKind.Entry or RecordKind.Initializer or RecordKind.Cache)
            {
                _scopes.TryAdd((kind, id, text), new LoggedScope(kind, id, text));
                numbered[number] = _scopes[(kind, id, text)];
            }
            else
            {
                Numbered(number).Paths.Add((kind, text));
            }
        }

        LoggedScope Numbered(int number) => numbered.GetValueOrDefault(number) ?? throw Damaged();
    }

    private int ReadId(BinaryReader reader) =>
        reader.ReadInt32() is >= 0 and int id && id < _idCount ? id : throw Damaged();
}

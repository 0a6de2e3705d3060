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
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            int[] numbers = new int[file.Length / sizeof(int)];
            file.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
            Read(numbers);
        }
    }

    public LoggedScope Stray { get; } = new(kind: null, id: 0, type: "");

    /// <summary>All but <see cref="Stray"/>.</summary>
    public IEnumerable<LoggedScope> Scopes => _scopes.Values;

    private static InvalidDataException Damaged() => new("the log of a test host is damaged");

    private static string TextOf(int[] units) => new(Array.ConvertAll(units, unit => (char)unit));

    private void Read(int[] log)
    {
        var numbered = new Dictionary<int, LoggedScope> { [LogFormat.StrayScope] = Stray };
        int at = 0;
        while (at < log.Length && Next() is not 0 and int first)
        {
            if (first > 0)
            {
                Numbered(first).Hits.Add(NextBelow(_idCount));
                continue;
            }

            var kind = (RecordKind)first;
            int number = Next();
            int id = NextBelow(_idCount);
            int length = NextBelow(log.Length - at);
            string text = TextOf(log[at..(at + length)]);
            at += length;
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

        int Next() => at < log.Length ? log[at++] : throw Damaged();

        int NextBelow(int limit) => Next() is >= 0 and int number && number < limit ? number : throw Damaged();

        LoggedScope Numbered(int number) =>
            numbered.TryGetValue(number, out LoggedScope? scope) ? scope : throw Damaged();
    }
}

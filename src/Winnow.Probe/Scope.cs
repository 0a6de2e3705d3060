using System.Runtime.CompilerServices;

namespace Winnow.Probe;

/// <summary>What has run on behalf of one method. Each id and path is logged once.</summary>
internal sealed class Scope
{
    private const int BitsPerWord = 32;
    private const int WordShift = 5;

    private static int _lastNumber = LogFormat.StrayScope;

    private readonly int _number;
    private readonly int[] _seen = new int[(Log.IdCount / BitsPerWord) + 1];
    private readonly HashSet<string> _paths = [];

    public Scope(RecordKind kind, int id, string type)
    {
        _number = Interlocked.Increment(ref _lastNumber);
        Log.Add(kind, _number, id, type);
    }

    private Scope() => _number = LogFormat.StrayScope;

    public static Scope Stray { get; } = new();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int id) => (_seen[id >> WordShift] & (1 << id)) != 0;

    public void Hit(int id)
    {
        if (!Has(id))
        {
            Add(id);
        }
    }

    public void Use(RecordKind kind, string path)
    {
        lock (_paths)
        {
            if (_paths.Add($"{(int)kind}{path}"))
            {
                Log.Add(kind, _number, 0, path);
            }
        }
    }

    /// <summary>If threads race, a bit may be lost, and its id is then only logged again.</summary>
    private void Add(int id)
    {
        Log.Hit(_number, id);
        _seen[id >> WordShift] |= 1 << id;
    }
}

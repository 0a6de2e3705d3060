namespace Winnow.Metamorphic;

/// <summary>The sources of one pass, in order. Where it may use other threads, it loads the next few ahead.</summary>
/// <param name="order">The sources' places in the campaign's list.</param>
/// <param name="start">Begins to load a source. Gives null for one that need not be loaded.</param>
/// <param name="ahead">How many loads are begun before they are asked for.</param>
internal sealed class SourceQueue<TInput>(int[] order, Func<int, Work<Prepared<TInput>>?> start, int ahead)
    : IDisposable
{
    private readonly Queue<(int Source, Work<Prepared<TInput>>? Loading)> _begun = [];
    private int _next;
    private int _loads;

    public bool IsEmpty => _begun.Count == 0 && _next == order.Length;

    public (int Source, Work<Prepared<TInput>>? Loading) Dequeue()
    {
        while (_loads <= ahead && _next < order.Length)
        {
            BeginNext();
        }

        (int source, Work<Prepared<TInput>>? loading) = _begun.Dequeue();
        _loads -= loading is null ? 0 : 1;
        return (source, loading);
    }

    public void Dispose()
    {
        foreach ((_, Work<Prepared<TInput>>? loading) in _begun)
        {
            loading?.Abandon();
        }
    }

    private void BeginNext()
    {
        int source = order[_next];
        _next++;
        Work<Prepared<TInput>>? loading = start(source);
        _loads += loading is null ? 0 : 1;
        _begun.Enqueue((source, loading));
    }
}

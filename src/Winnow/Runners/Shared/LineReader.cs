namespace Winnow.Runners.Shared;

/// <summary>
/// Passes a pipe's lines on from a background thread. The pipe is emptied to the end even when no more are wanted, so
/// that a tool that is being stopped can still print as it cleans up.
/// </summary>
internal sealed class LineReader
{
    private readonly Lock _gate = new();
    private bool _discarding;

    public LineReader(StreamReader pipe, Action<string> take) => Reading = Task.Run(() => ReadAsync(pipe, take));

    /// <summary>Ends when the pipe does, and fails if a line could not be read or taken.</summary>
    public Task Reading { get; }

    /// <summary>Once this returns, no line is being passed on, and none will be.</summary>
    public void DiscardRest()
    {
        lock (_gate)
        {
            _discarding = true;
        }
    }

    private async Task ReadAsync(StreamReader pipe, Action<string> take)
    {
        while (await pipe.ReadLineAsync() is { } line)
        {
            lock (_gate)
            {
                if (!_discarding)
                {
                    take(line);
                }
            }
        }
    }
}

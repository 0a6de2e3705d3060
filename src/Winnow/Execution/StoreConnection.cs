using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Text;

namespace Winnow.Execution;

/// <summary>How long the two sides of a connection to PostgreSQL wait for each other.</summary>
/// <param name="Lease">How long the server waits for a silent agent before it gives its work and locks away.</param>
/// <param name="Patience">How long to wait for the server, or for an agent that has not come.</param>
internal sealed record ServerTiming(TimeSpan Lease, TimeSpan Patience)
{
    private static readonly TimeSpan LeastReplyLimit = TimeSpan.FromSeconds(5);

    public static ServerTiming Usual { get; } = new(TimeSpan.FromSeconds(30), TimeSpan.FromMinutes(1));

    /// <summary>A silent server is soon asked again, on a new connection, while the lease may still be saved.</summary>
    public TimeSpan ReplyLimit => Lease / 4 > LeastReplyLimit ? Lease / 4 : LeastReplyLimit;
}

/// <summary>
/// A process's one connection to its store, which its agents use in turn. On a server it outlasts a short outage.
/// <c>Use</c> and <c>Write</c> are for work on the history, which may take long. <c>Call</c> is for the queue, where a
/// late reply counts as an outage. All try again through an outage, except those named <c>Once</c> or <c>Try</c>.
/// </summary>
/// <param name="store">The store.</param>
/// <param name="timing">How long an outage may last.</param>
/// <param name="note">Hears when one begins and ends.</param>
/// <param name="clock">The clock.</param>
/// <param name="interrupt">Ends the waiting.</param>
internal sealed class StoreConnection(
    HistoryStore store,
    ServerTiming timing,
    Action<string> note,
    TimeProvider clock,
    CancellationToken interrupt
) : IDisposable
{
    // Pauses between tries double from the first to the longest.
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>The store, if it was opened here and so is closed here.</summary>
    private HistoryStore? _opened;
    private long? _downSince;
    private long? _upSince;

    public ServerTiming Timing => timing;

    /// <summary>The store as messages name it.</summary>
    public string Path => store.Path;

    public bool IsServer => store.Server is not null;

    /// <summary>How long it is since the last outage.</summary>
    public TimeSpan SinceOutage
    {
        get
        {
            if (_downSince is not null)
            {
                return TimeSpan.Zero;
            }

            return _upSince is { } since ? clock.GetElapsedTime(since) : TimeSpan.MaxValue;
        }
    }

    /// <summary>Opens a store, waiting for its server if that is away.</summary>
    public static async Task<StoreConnection> OpenAsync(
        Func<HistoryStore> open,
        ServerTiming timing,
        Action<string> note,
        TimeProvider clock,
        CancellationToken interrupt
    )
    {
        HistoryStore store = await RetryAsync(() => Task.FromResult(open()), Explain, timing, clock, interrupt);
        return new StoreConnection(store, timing, note, clock, interrupt) { _opened = store };

        void Explain(InputException error) =>
            note($"{error.Message}. Trying again for up to {Durations.Format(timing.Patience)}");
    }

    /// <summary>Does work that is safe to repeat, through an outage. It may take as long as it needs.</summary>
    public Task<T> UseAsync<T>(Func<HistoryStore, T> work) =>
        RetryAsync(() => OnceAsync(work, replyLimit: default), null, timing, clock, interrupt);

    /// <summary>Makes changes that are safe to repeat in one transaction, through an outage.</summary>
    public Task WriteAsync(Action<HistoryWriter> work) =>
        UseAsync(history =>
        {
            history.Write(work);
            return true;
        });

    /// <summary>Makes a short call to the server that is safe to repeat, through an outage.</summary>
    public Task<T> CallAsync<T>(Func<PostgresDatabase, T> call) =>
        RetryAsync(() => CallOnceAsync(call), null, timing, clock, interrupt);

    /// <summary>Makes a short call to the server, and throws if it is away.</summary>
    public Task<T> CallOnceAsync<T>(Func<PostgresDatabase, T> call) =>
        OnceAsync(history => call(history.Server!), timing.ReplyLimit);

    /// <summary>Makes changes if that can be done now, without holding the agents up. Returns whether it did.</summary>
    public async Task<bool> TryWriteAsync(Action<HistoryWriter> work)
    {
        try
        {
            return await OnceAsync(history => history.TryWrite(work), timing.ReplyLimit);
        }
        catch (InputException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        _turn.Dispose();
        _opened?.Dispose();
    }

    private static async Task<T> RetryAsync<T>(
        Func<Task<T>> work,
        Action<InputException>? onFirstFault,
        ServerTiming timing,
        TimeProvider clock,
        CancellationToken interrupt
    )
    {
        long began = clock.GetTimestamp();
        TimeSpan pause = FirstPause;
        while (true)
        {
            try
            {
                return await work();
            }
            catch (InputException error) when (error.IsTransient && MayGoOn())
            {
                if (pause == FirstPause)
                {
                    onFirstFault?.Invoke(error);
                }
            }

            await clock.PauseAsync(pause, interrupt);
            pause = 2 * pause < LongestPause ? 2 * pause : LongestPause;
        }

        bool MayGoOn() => !interrupt.IsCancellationRequested && clock.GetElapsedTime(began) < timing.Patience;
    }

    private async Task<T> OnceAsync<T>(Func<HistoryStore, T> work, TimeSpan replyLimit)
    {
        await _turn.WaitAsync(CancellationToken.None);
        try
        {
            store.Server?.ReplyLimit = replyLimit;
            T result = store.OutlastingDamage(() => work(store));
            NoteUp();
            return result;
        }
        catch (InputException error) when (error.IsTransient)
        {
            NoteDown();
            throw;
        }
        finally
        {
            _turn.Release();
        }
    }

    private void NoteUp()
    {
        if (_downSince is not { } since)
        {
            return;
        }

        note($"the database is back after {Durations.Format(clock.GetElapsedTime(since))}");
        _downSince = null;
        _upSince = clock.GetTimestamp();
    }

    private void NoteDown()
    {
        if (_downSince is not null)
        {
            return;
        }

        _downSince = clock.GetTimestamp();
        note($"the database does not answer; trying again for up to {Durations.Format(timing.Patience)}");
    }
}

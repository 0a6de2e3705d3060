using System.Diagnostics;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>A process's one connection to the server, which its threads use in turn and which outlasts a short outage.</summary>
/// <param name="store">A store on PostgreSQL.</param>
/// <param name="patience">How long an outage may last.</param>
/// <param name="note">Hears when one begins and ends.</param>
/// <param name="interrupt">Ends the waiting.</param>
internal sealed class Link(HistoryStore store, TimeSpan patience, Action<string> note, CancellationToken interrupt)
{
    private readonly Lock _gate = new();
    private long? _downSince;
    private long? _upSince;

    public HistoryStore Store => store;

    public string Project => store.Server!.Url.Project;

    /// <summary>How long it is since the last outage.</summary>
    public TimeSpan Steady =>
        _downSince is not null ? TimeSpan.Zero
        : _upSince is { } since ? Stopwatch.GetElapsedTime(since)
        : TimeSpan.MaxValue;

    /// <summary>Repeats work until it gets past a passing fault, or the time is up.</summary>
    public static T Persist<T>(Func<T> work, TimeSpan patience, Action<string> note, CancellationToken interrupt)
    {
        const int FirstPause = 50;
        long began = Stopwatch.GetTimestamp();
        for (int pause = FirstPause; ; pause = Math.Min(1000, 2 * pause))
        {
            try
            {
                return work();
            }
            catch (InputException error)
                when (error.IsTransient
                    && !interrupt.IsCancellationRequested
                    && Stopwatch.GetElapsedTime(began) < patience
                )
            {
                if (pause == FirstPause)
                {
                    note($"{error.Message}. Trying again for up to {Durations.Format(patience)}");
                }

                interrupt.WaitHandle.WaitOne(pause);
            }
        }
    }

    /// <summary>Does work that is safe to repeat, through an outage.</summary>
    public T Call<T>(Func<PostgresDatabase, T> work, TimeSpan replyLimit = default) =>
        Persist(() => Once(work, replyLimit), patience, _ => { }, interrupt);

    public T Once<T>(Func<PostgresDatabase, T> work, TimeSpan replyLimit)
    {
        lock (_gate)
        {
            try
            {
                store.Server!.ReplyLimit = replyLimit;
                T result = work(store.Server);
                if (_downSince is { } since)
                {
                    note($"the database is back after {Durations.Format(Stopwatch.GetElapsedTime(since))}");
                    (_downSince, _upSince) = (null, Stopwatch.GetTimestamp());
                }

                return result;
            }
            catch (InputException error) when (error.IsTransient && _downSince is null)
            {
                _downSince = Stopwatch.GetTimestamp();
                note($"the database does not answer; trying again for up to {Durations.Format(patience)}");
                throw;
            }
            finally
            {
                store.Server!.ReplyLimit = default;
            }
        }
    }
}

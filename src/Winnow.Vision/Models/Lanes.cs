using System.Diagnostics;

namespace Winnow.Vision.Models;

/// <summary>
/// Lets two runs of a model go side by side, each on half of the processors. That wastes less than one run on all,
/// whose threads wait for each other at every layer, and for the threads that make the next images.
/// </summary>
internal sealed class Lanes : IDisposable
{
    /// <summary>Each takes the memory of a run.</summary>
    private const int Count = 2;

    private readonly SemaphoreSlim _free = new(Count);
    private readonly Lock _gate = new();
    private readonly Stopwatch _clock = new();
    private int _busy;

    public static int ThreadsEach => Math.Max(1, Environment.ProcessorCount / Count);

    /// <summary>For how long any lane has been in use.</summary>
    public TimeSpan BusyTime => _clock.Elapsed;

    /// <summary>Waits for a free lane.</summary>
    public void Enter()
    {
        _free.Wait();
        lock (_gate)
        {
            _busy++;
            _clock.Start();
        }
    }

    public void Leave()
    {
        lock (_gate)
        {
            _busy--;
            if (_busy == 0)
            {
                _clock.Stop();
            }
        }

        _free.Release();
    }

    public void Dispose() => _free.Dispose();
}

using System.Diagnostics;

namespace Winnow.Runners.Shared;

/// <summary>Measures the time that one start of a tool spends between its tests.</summary>
internal sealed class SetUpClock
{
    /// <summary>Shorter gaps are the tool's own bookkeeping, or delays in the pipe.</summary>
    private const double LeastSeconds = 0.02;

    /// <summary>Up to when time has been accounted for. Null while the tool is starting up.</summary>
    private long? _accounted;

    /// <summary>Ends the start-up, if it is not over yet.</summary>
    public void Start() => _accounted ??= Stopwatch.GetTimestamp();

    /// <summary>The seconds since the last call that a test of this length does not explain.</summary>
    public double Take(double? testSeconds)
    {
        double elapsed = _accounted is { } since ? Stopwatch.GetElapsedTime(since).TotalSeconds : 0;
        _accounted = Stopwatch.GetTimestamp();
        double unexplained = elapsed - (testSeconds ?? elapsed);
        return unexplained > LeastSeconds ? unexplained : 0;
    }
}

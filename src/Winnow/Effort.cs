using System.Diagnostics;

namespace Winnow;

/// <summary>
/// When a search must stop. With a time limit that is by the clock. Without one it is by work done, in steps of
/// about a nanosecond, so that every machine stops at the same point and gives the same answer.
/// </summary>
internal sealed class Effort(TimeSpan? timeLimit)
{
    public const double StepsPerSecond = 1e9;

    private readonly long _began = Stopwatch.GetTimestamp();
    private long _steps;

    public bool ByClock => timeLimit is not null;

    /// <summary>Seconds so far: real ones with a time limit, else nominal ones.</summary>
    public double Spent => ByClock ? Stopwatch.GetElapsedTime(_began).TotalSeconds : _steps / StepsPerSecond;

    /// <summary>Seconds until the time limit; infinite without one.</summary>
    public double Left => timeLimit is { } limit ? limit.TotalSeconds - Spent : double.PositiveInfinity;

    public void Add(long steps) => _steps += steps;
}

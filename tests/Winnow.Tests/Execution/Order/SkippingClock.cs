namespace Winnow.Tests.Execution.Order;

/// <summary>The real clock, which can also be put forward. Timers take no notice of that.</summary>
internal sealed class SkippingClock : TimeProvider
{
    private long _skipped;

    public void Skip(double seconds) => Interlocked.Add(ref _skipped, (long)(seconds * TimestampFrequency));

    public override long GetTimestamp() => base.GetTimestamp() + Interlocked.Read(ref _skipped);
}

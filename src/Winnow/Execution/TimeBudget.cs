using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>An agent's wall time at one moment.</summary>
/// <param name="Limit">How much it has; null for no limit.</param>
/// <param name="Spent">How much of that has gone.</param>
internal sealed record TimeBudget(TimeSpan? Limit, TimeSpan Spent)
{
    // Estimates are rough, so a test may start that is expected to end this little over the limit.
    private const double Stretch = 1.05;
    private static readonly TimeSpan Leeway = TimeSpan.FromSeconds(0.5);

    private static readonly TimeSpan NoRoom = TimeSpan.FromSeconds(-1);

    public bool IsSpent => Spent >= Limit;

    /// <summary>How long a test may be that starts now. Negative once the time is spent; null for no limit.</summary>
    public TimeSpan? Room => IsSpent ? NoRoom : (Limit * Stretch) + Leeway - Spent;

    public TimeBudget After(TimeSpan time) => this with { Spent = Spent + time };

    /// <summary>Whether the batch may start: it must run anyway, or its shortest test would end in time.</summary>
    public bool Allows(Batch batch) =>
        Room is not { } room || batch.Demand.Always || Micros.ToTime(batch.Shortest) <= room;
}

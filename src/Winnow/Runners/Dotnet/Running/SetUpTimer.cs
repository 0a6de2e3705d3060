namespace Winnow.Runners.Dotnet.Running;

/// <summary>
/// Measures the set-up of classes, which no host reports, as the pause before a class's first test. The pause before
/// the host's first test is its start-up. Where tests run side by side, a set-up may be partly hidden.
/// </summary>
internal sealed class SetUpTimer(TestModule module)
{
    // Shorter pauses, in seconds, may be the host's own. Microsoft.Testing.Platform gives no times, and gathers events.
    private const double ShortestOnVsTest = 0.1;
    private const double ShortestOnPlatform = 0.5;

    private readonly HashSet<string?> _classesSeen = [];
    private DateTimeOffset? _lastEnd;

    /// <summary>The seconds of set-up that came before a row.</summary>
    public double Before(CaseResult row, string? className)
    {
        DateTimeOffset? lastEnd = _lastEnd;
        _lastEnd = lastEnd > row.End ? lastEnd : row.End;
        if (!_classesSeen.Add(className) || lastEnd is null)
        {
            return 0;
        }

        double pause = (row.End - lastEnd.Value).TotalSeconds - (row.Seconds ?? 0);
        double shortest = module.Platform is null ? ShortestOnVsTest : ShortestOnPlatform;
        return pause >= shortest ? pause : 0;
    }
}

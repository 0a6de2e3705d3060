namespace Winnow.History;

/// <summary>What starting a batch of one group's tests has been measured to cost.</summary>
/// <param name="Startup">Seconds before its first test and after its last.</param>
/// <param name="Pace">Wall time for each second of test time; below 1 where tests run in parallel.</param>
internal sealed record RunnerCost(double Startup, double Pace)
{
    /// <summary>A test that is started on its own has the start in its duration.</summary>
    private static readonly RunnerCost Nothing = new(Startup: 0, Pace: 1);

    /// <summary>The cost assumed for a group that has not been measured yet.</summary>
    private static readonly RunnerCost Unmeasured = new(Startup: 0.5, Pace: 1);

    public static RunnerCost Of(string? group, Dictionary<string, RunnerCost> known) =>
        group is null ? Nothing : known.GetValueOrDefault(group, Unmeasured);
}

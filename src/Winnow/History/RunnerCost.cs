namespace Winnow.History;

/// <summary>What starting a batch of one group's tests, or setting one unit up, has been measured to cost.</summary>
/// <param name="Startup">Seconds before its first test and after its last.</param>
/// <param name="Pace">Wall time for each second of test time; below 1 where tests run in parallel.</param>
internal sealed record RunnerCost(double Startup, double Pace)
{
    /// <summary>A unit's set-up of fewer seconds is not worth keeping.</summary>
    public const double LeastSetUp = 0.02;

    /// <summary>A test that is started on its own has the start in its duration.</summary>
    private static readonly RunnerCost Nothing = new(Startup: 0, Pace: 1);

    /// <summary>The cost assumed for a group that has not been measured yet.</summary>
    private static readonly RunnerCost Unmeasured = new(Startup: 0.5, Pace: 1);

    /// <summary>The lower of the last two measurements of the start-up; 0 until there are two.</summary>
    public double Proven { get; init; }

    public static RunnerCost Of(string? group, Dictionary<string, RunnerCost> known) =>
        group is null ? Nothing : known.GetValueOrDefault(group, Unmeasured);

    /// <summary>The name under which a unit's set-up is kept beside the groups' start-ups.</summary>
    public static string NameOfSetUp(string? group, string unit) => $"set-up {new Digest().Add([group ?? "", unit])}";
}

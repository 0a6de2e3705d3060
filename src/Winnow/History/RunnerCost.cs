namespace Winnow.History;

/// <summary>What starting a batch of one group's tests has been measured to cost.</summary>
/// <param name="Startup">Seconds before its first test and after its last.</param>
/// <param name="Pace">Wall time for each second of test time; below 1 where the framework runs tests in parallel.</param>
internal sealed record RunnerCost(double Startup, double Pace);

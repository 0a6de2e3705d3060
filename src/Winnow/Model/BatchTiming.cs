namespace Winnow.Model;

/// <summary>Where a batch's seconds went.</summary>
/// <param name="Group">Its tests' group.</param>
/// <param name="Startup">Before its first test and after its last.</param>
/// <param name="Busy">From the first test's start to the last one's end.</param>
/// <param name="TestTime">The sum of its tests' durations.</param>
internal sealed record BatchTiming(string Group, double Startup, double Busy, double TestTime);

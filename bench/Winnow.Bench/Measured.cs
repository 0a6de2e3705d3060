namespace Winnow.Bench;

/// <summary>One run of a process: wall time, peak resident memory and standard output.</summary>
internal sealed record Measured(double Seconds, double Megabytes, string Output);

namespace Winnow.Scheduling;

/// <summary>Something to run once, without a break.</summary>
/// <param name="Duration">Microseconds.</param>
/// <param name="Agents">The agents that may run it, ascending; not empty. Like jobs should share the array.</param>
/// <param name="Resources">The resources of which it holds one unit each, ascending.</param>
internal readonly record struct Job(long Duration, int[] Agents, int[] Resources);

/// <param name="Jobs">The jobs, most urgent first.</param>
/// <param name="AgentCount">How many agents there are.</param>
/// <param name="Capacities">How many jobs each resource serves at once.</param>
internal sealed record ScheduleProblem(Job[] Jobs, int AgentCount, int[] Capacities);

/// <summary>Each job's agent and start, and a time that no schedule can beat.</summary>
internal sealed record Schedule(int[] Agents, long[] Starts, long Makespan, long LowerBound);

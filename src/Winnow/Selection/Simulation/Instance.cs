namespace Winnow.Selection.Simulation;

/// <summary>A task, and for each agent that it suits its weight and profit there.</summary>
internal sealed record TaskSpec(string Name, int[] Agents, long[] Weights, double[] Profits);

/// <summary>Who is there in a cycle.</summary>
/// <param name="Name">The cycle's name.</param>
/// <param name="Agents">For each agent, whether it is available.</param>
/// <param name="Tasks">The available tasks, ascending.</param>
/// <param name="Profits">If given, a profit for every task that replaces its own, on all agents.</param>
internal sealed record CycleSpec(string Name, bool[] Agents, int[] Tasks, double[]? Profits);

/// <summary>A multi-cycle assignment problem.</summary>
internal sealed record Instance(string[] Agents, long[] Capacities, TaskSpec[] Tasks, CycleSpec[] Cycles);

namespace Winnow.Selection.Simulation;

/// <summary>The sizes of a generated instance. Availabilities are shares from 0 to 1.</summary>
internal sealed record Shape(int Agents, int Tasks, int Cycles, double AgentAvailability, double TaskAvailability);

namespace Winnow.Selection;

/// <summary>
/// A generalized assignment problem: give each task to at most one agent, within the agents' capacities, for the most
/// value. An option is a pair of a task and an agent that it suits. Task t's options are those from <c>First[t]</c> up
/// to <c>First[t + 1]</c>.
/// </summary>
/// <param name="Capacities">Each agent's capacity.</param>
/// <param name="First">Where each task's options start, and last their count.</param>
/// <param name="Agents">Each option's agent.</param>
/// <param name="Weights">Each option's weight, from 0.</param>
/// <param name="Values">Each option's value. An option with a negative one is ruled out.</param>
internal sealed record AssignmentProblem(long[] Capacities, int[] First, int[] Agents, long[] Weights, double[] Values)
{
    /// <summary>A value that rules an option out.</summary>
    public const double RuledOut = -1;

    /// <summary>Stands for a weight of 0 in a division.</summary>
    private const double LeastWeight = 1e-9;

    public int Tasks => First.Length - 1;

    public int OptionCount => Agents.Length;

    public int OptionCountOf(int task) => First[task + 1] - First[task];

    /// <summary>Whether the option is not ruled out, and fits its agent at least when that has nothing else.</summary>
    public bool Usable(int option) => Values[option] >= 0 && Weights[option] <= Capacities[Agents[option]];

    /// <summary>The option's value for a unit of weight.</summary>
    public double Density(int option) => Values[option] / Math.Max(Weights[option], LeastWeight);

    public double ValueOf(int[] options) => options.Sum(option => option == Assignment.None ? 0 : Values[option]);

    /// <summary>The agent of each task's chosen option, or <see cref="Assignment.None"/>.</summary>
    public int[] AgentsOf(int[] options) =>
        Array.ConvertAll(options, option => option == Assignment.None ? Assignment.None : Agents[option]);
}

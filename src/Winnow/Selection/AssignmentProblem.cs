namespace Winnow.Selection;

/// <summary>
/// A generalized assignment problem: give each task to at most one agent, within the agents' capacities, for the most
/// value. Task t's options are those from <c>First[t]</c> up to <c>First[t + 1]</c>.
/// </summary>
/// <param name="Capacities">Each agent's capacity.</param>
/// <param name="First">Where each task's options start, and last their count.</param>
/// <param name="Agents">Each option's agent.</param>
/// <param name="Weights">Each option's weight, from 0.</param>
/// <param name="Values">Each option's value. An option with a negative one is ruled out.</param>
internal sealed record AssignmentProblem(long[] Capacities, int[] First, int[] Agents, long[] Weights, double[] Values)
{
    public int Tasks => First.Length - 1;

    public bool Usable(int option) => Values[option] >= 0 && Weights[option] <= Capacities[Agents[option]];

    public double ValueOf(int[] options) => options.Sum(option => option < 0 ? 0 : Values[option]);
}

/// <param name="Options">Each task's chosen option, or -1.</param>
/// <param name="Value">Their total value.</param>
/// <param name="Bound">A value that no assignment can beat.</param>
internal sealed record Assignment(int[] Options, double Value, double Bound)
{
    public bool Optimal => Value >= Bound;
}

namespace Winnow.Selection;

/// <summary>An answer to an <see cref="AssignmentProblem"/>.</summary>
/// <param name="Options">Each task's chosen option, or <see cref="None"/>.</param>
/// <param name="Value">Their total value.</param>
/// <param name="Bound">A value that no assignment can beat.</param>
internal sealed record Assignment(int[] Options, double Value, double Bound)
{
    /// <summary>Stands for the option, or the agent, of a task that is left out.</summary>
    public const int None = -1;

    public bool Optimal => Value >= Bound;
}

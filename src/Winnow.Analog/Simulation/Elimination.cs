namespace Winnow.Analog.Simulation;

/// <summary>
/// A sparse LU factorisation as a list of operations. <see cref="Markowitz"/> works the list out once, on typical
/// values, and it is then replayed for nearby frequencies and part values. A matrix is a flat array in which each entry
/// has a slot.
/// </summary>
internal sealed class Elimination(Elimination.Step[] steps, int slots)
{
    /// <summary>The length of a matrix, with room for the fill-in.</summary>
    public int Slots => slots;

    /// <summary>Replaces the matrix by its factors, in which each pivot is held as its inverse.</summary>
    public void Factor(Span<ComplexVector> matrix)
    {
        foreach (Step step in steps)
        {
            ComplexVector inverse = matrix[step.PivotSlot].Inverse();
            matrix[step.PivotSlot] = inverse;
            int target = 0;
            foreach (RowSlot lower in step.Below)
            {
                ComplexVector multiplier = matrix[lower.Slot] * inverse;
                matrix[lower.Slot] = multiplier;
                foreach (ColumnSlot upper in step.Right)
                {
                    matrix[step.Targets[target]] -= multiplier * matrix[upper.Slot];
                    target++;
                }
            }
        }
    }

    /// <summary>Solves for a right-hand side, which is used up.</summary>
    public void Solve(ReadOnlySpan<ComplexVector> factors, Span<ComplexVector> rightSide, Span<ComplexVector> solution)
    {
        // Forward substitution.
        foreach (Step step in steps)
        {
            foreach (RowSlot lower in step.Below)
            {
                rightSide[lower.Row] -= factors[lower.Slot] * rightSide[step.Row];
            }
        }

        // Back substitution.
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            Step step = steps[i];
            ComplexVector sum = rightSide[step.Row];
            foreach (ColumnSlot upper in step.Right)
            {
                sum -= factors[upper.Slot] * solution[upper.Column];
            }

            solution[step.Column] = sum * factors[step.PivotSlot];
        }
    }

    /// <summary>The elimination of one unknown.</summary>
    /// <param name="Row">The pivot's row.</param>
    /// <param name="Column">The pivot's column, which is the unknown.</param>
    /// <param name="PivotSlot">The pivot's slot.</param>
    /// <param name="Right">The other entries that remain in the pivot's row.</param>
    /// <param name="Below">The other entries that remain in the pivot's column.</param>
    /// <param name="Targets">For each entry below and each to the right, the slot that their product updates.</param>
    internal sealed record Step(int Row, int Column, int PivotSlot, ColumnSlot[] Right, RowSlot[] Below, int[] Targets);

    internal readonly record struct RowSlot(int Row, int Slot);

    internal readonly record struct ColumnSlot(int Column, int Slot);
}

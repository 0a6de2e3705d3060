namespace Winnow.Ranking.Auto;

/// <summary>
/// Solves A x = b for a symmetric, positive definite A. It factors A into a lower triangle L times its transpose, and
/// then solves with each of the two by substitution.
/// </summary>
internal static class Cholesky
{
    /// <summary>Keeps a pivot positive where rounding has made the matrix indefinite.</summary>
    private const double LeastPivot = 1e-9;

    /// <param name="matrix">A, row by row. Only its lower triangle is read, and that is overwritten with L.</param>
    /// <param name="rightSide">b.</param>
    public static double[] Solve(double[] matrix, double[] rightSide)
    {
        Factor(matrix, rightSide.Length);
        double[] solution = [.. rightSide];
        SubstituteForward(matrix, solution);
        SubstituteBack(matrix, solution);
        return solution;
    }

    private static void Factor(double[] matrix, int size)
    {
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double remainder = matrix[(row * size) + column];
                for (int k = 0; k < column; k++)
                {
                    remainder -= matrix[(row * size) + k] * matrix[(column * size) + k];
                }

                if (column == row)
                {
                    matrix[(row * size) + column] = Math.Sqrt(Math.Max(remainder, LeastPivot));
                }
                else
                {
                    matrix[(row * size) + column] = remainder / matrix[(column * size) + column];
                }
            }
        }
    }

    private static void SubstituteForward(double[] lower, double[] values)
    {
        int size = values.Length;
        for (int row = 0; row < size; row++)
        {
            for (int k = 0; k < row; k++)
            {
                values[row] -= lower[(row * size) + k] * values[k];
            }

            values[row] /= lower[(row * size) + row];
        }
    }

    private static void SubstituteBack(double[] lower, double[] values)
    {
        int size = values.Length;
        for (int row = size - 1; row >= 0; row--)
        {
            for (int k = row + 1; k < size; k++)
            {
                values[row] -= lower[(k * size) + row] * values[k];
            }

            values[row] /= lower[(row * size) + row];
        }
    }
}

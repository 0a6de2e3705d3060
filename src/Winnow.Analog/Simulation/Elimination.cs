using System.Numerics;

namespace Winnow.Analog.Simulation;

/// <summary>
/// A sparse LU factorisation worked out once, by Markowitz's rule on typical values, as a list of operations. The list
/// is then replayed for nearby frequencies and part values.
/// </summary>
internal sealed class Elimination
{
    /// <summary>A pivot must be at least this share of the largest entry in its column, after rows are scaled.</summary>
    private const double Threshold = 0.05;

    private readonly List<Step> _steps = [];

    /// <param name="size">The number of unknowns.</param>
    /// <param name="entries">The matrix. An entry's place in this list is its slot; fill-in gets further slots.</param>
    /// <param name="singular">Makes the error for an unknown that the equations do not determine.</param>
    public Elimination(
        int size,
        IReadOnlyList<(int Row, int Column, Complex Value)> entries,
        Func<int, Exception> singular
    )
    {
        SortedDictionary<int, int>[] rows =
        [
            .. Enumerable.Range(0, size).Select(_ => new SortedDictionary<int, int>()),
        ];
        SortedSet<int>[] columns = [.. Enumerable.Range(0, size).Select(_ => new SortedSet<int>())];
        List<Complex> values = [.. entries.Select(entry => entry.Value)];

        // The largest term that went into each entry, against which what is left of it counts as zero.
        List<double> peaks = values.ConvertAll(value => value.Magnitude);
        double[] scales = new double[size];
        for (int slot = 0; slot < entries.Count; slot++)
        {
            rows[entries[slot].Row][entries[slot].Column] = slot;
            columns[entries[slot].Column].Add(entries[slot].Row);
            scales[entries[slot].Row] = Math.Max(scales[entries[slot].Row], peaks[slot]);
        }

        double Strength(int row, int column) =>
            values[rows[row][column]].Magnitude is var magnitude && magnitude > 1e-14 * peaks[rows[row][column]]
                ? magnitude / scales[row]
                : 0;
        for (var open = new SortedSet<int>(Enumerable.Range(0, size)); open.Count > 0; )
        {
            (int pivotRow, int column, _) = open.OrderBy(column => columns[column].Count)
                .Take(4)
                .SelectMany(column =>
                {
                    double strongest = columns[column].Select(row => Strength(row, column)).DefaultIfEmpty().Max()
                        is > 0
                            and var most
                        ? most
                        : throw singular(column);
                    return columns[column]
                        .Where(row => Strength(row, column) >= Threshold * strongest)
                        .Select(row =>
                            (
                                row,
                                column,
                                Cost: (
                                    (rows[row].Count - 1) * (columns[column].Count - 1),
                                    -Strength(row, column) / strongest
                                )
                            )
                        );
                })
                .MinBy(choice => choice.Cost);
            open.Remove(column);
            Array.ForEach([.. rows[pivotRow].Keys], other => columns[other].Remove(pivotRow));
            int pivot = rows[pivotRow][column];
            (int Column, int Slot)[] right =
            [
                .. rows[pivotRow].Where(entry => entry.Key != column).Select(entry => (entry.Key, entry.Value)),
            ];
            (int Row, int Slot)[] below = [.. columns[column].Select(row => (row, rows[row][column]))];
            var targets = new List<int>();
            foreach ((int row, int lower) in below)
            {
                rows[row].Remove(column);
                foreach ((int other, int upper) in right)
                {
                    if (rows[row].TryAdd(other, values.Count) && columns[other].Add(row))
                    {
                        values.Add(0);
                        peaks.Add(0);
                    }

                    targets.Add(rows[row][other]);
                    Complex term = values[lower] / values[pivot] * values[upper];
                    (values[targets[^1]], peaks[targets[^1]]) = (
                        values[targets[^1]] - term,
                        Math.Max(peaks[targets[^1]], term.Magnitude)
                    );
                }
            }

            _steps.Add(new Step(pivotRow, column, pivot, right, below, [.. targets]));
        }

        Slots = values.Count;
    }

    public int Slots { get; }

    /// <summary>Replaces the matrix by its factors.</summary>
    public void Factor(Span<Wide> matrix)
    {
        foreach (Step step in _steps)
        {
            Wide inverse = matrix[step.Pivot] = matrix[step.Pivot].Inverse();
            int target = 0;
            foreach ((_, int lower) in step.Below)
            {
                Wide multiple = matrix[lower] *= inverse;
                foreach ((_, int upper) in step.Right)
                {
                    matrix[step.Targets[target++]] -= multiple * matrix[upper];
                }
            }
        }
    }

    /// <summary>Solves for a right-hand side, which is used up.</summary>
    public void Solve(ReadOnlySpan<Wide> factors, Span<Wide> side, Span<Wide> solution)
    {
        foreach (Step step in _steps)
        {
            foreach ((int row, int lower) in step.Below)
            {
                side[row] -= factors[lower] * side[step.Row];
            }
        }

        for (int i = _steps.Count - 1; i >= 0; i--)
        {
            Step step = _steps[i];
            Wide sum = side[step.Row];
            foreach ((int column, int upper) in step.Right)
            {
                sum -= factors[upper] * solution[column];
            }

            solution[step.Column] = sum * factors[step.Pivot];
        }
    }

    private sealed record Step(
        int Row,
        int Column,
        int Pivot,
        (int Column, int Slot)[] Right,
        (int Row, int Slot)[] Below,
        int[] Targets
    );
}

using System.Numerics;
using static Winnow.Analog.Simulation.Elimination;

namespace Winnow.Analog.Simulation;

/// <summary>
/// Orders a sparse Gaussian elimination by Markowitz's rule with threshold pivoting. Of the entries that are large
/// enough to be stable pivots, each step takes the one that can cause the least fill-in: the one with the least product
/// of the other entries in its row and in its column.
/// </summary>
internal sealed class Markowitz
{
    /// <summary>A pivot must be at least this share of the largest entry in its column, with rows scaled.</summary>
    private const double PivotThreshold = 0.05;

    /// <summary>An entry that has cancelled to this share of its largest term counts as zero.</summary>
    private const double CancellationThreshold = 1e-14;

    /// <summary>A pivot is sought in this many of the columns with the fewest entries.</summary>
    private const int ColumnsSearched = 4;

    /// <summary>For each row, the slot of its entry in each column that remains.</summary>
    private readonly SortedDictionary<int, int>[] _rows;

    /// <summary>For each column, the remaining rows that have an entry in it.</summary>
    private readonly SortedSet<int>[] _columns;
    private readonly SortedSet<int> _remainingColumns;

    /// <summary>The largest magnitude that each row has at the start.</summary>
    private readonly double[] _rowScales;

    /// <summary>By slot.</summary>
    private readonly List<Complex> _values = [];

    /// <summary>By slot, the largest term that went into the entry.</summary>
    private readonly List<double> _largestTerms = [];
    private readonly Func<int, Exception> _singular;

    private Markowitz(int size, IReadOnlyList<MatrixEntry> entries, Func<int, Exception> singular)
    {
        _rows = [.. Enumerable.Range(0, size).Select(_ => new SortedDictionary<int, int>())];
        _columns = [.. Enumerable.Range(0, size).Select(_ => new SortedSet<int>())];
        _remainingColumns = [.. Enumerable.Range(0, size)];
        _rowScales = new double[size];
        _singular = singular;
        foreach (MatrixEntry entry in entries)
        {
            AddEntry(entry.Row, entry.Column, entry.Value);
            _rowScales[entry.Row] = Math.Max(_rowScales[entry.Row], entry.Value.Magnitude);
        }
    }

    /// <param name="size">The number of unknowns.</param>
    /// <param name="entries">The matrix. An entry's place in this list is its slot; fill-in gets further slots.</param>
    /// <param name="singular">Makes the error for an unknown that the equations do not determine.</param>
    public static Elimination Order(int size, IReadOnlyList<MatrixEntry> entries, Func<int, Exception> singular)
    {
        var matrix = new Markowitz(size, entries, singular);
        var steps = new Step[size];
        for (int step = 0; step < size; step++)
        {
            Pivot pivot = matrix.ChoosePivot();
            steps[step] = matrix.Eliminate(pivot.Row, pivot.Column);
        }

        return new Elimination(steps, matrix._values.Count);
    }

    private int AddEntry(int row, int column, Complex value)
    {
        int slot = _values.Count;
        _rows[row][column] = slot;
        _columns[column].Add(row);
        _values.Add(value);
        _largestTerms.Add(value.Magnitude);
        return slot;
    }

    /// <summary>The least fill-in wins, and of equals the largest for its column.</summary>
    private Pivot ChoosePivot()
    {
        IEnumerable<int> sparsest = _remainingColumns.OrderBy(column => _columns[column].Count).Take(ColumnsSearched);
        return sparsest.SelectMany(StablePivots).MinBy(pivot => (pivot.MostFillIn, -pivot.ShareOfLargest))!;
    }

    private List<Pivot> StablePivots(int column)
    {
        SortedSet<int> rows = _columns[column];
        double largest = rows.Select(row => ScaledMagnitude(row, column)).DefaultIfEmpty().Max();
        if (largest is not > 0)
        {
            throw _singular(column);
        }

        var pivots = new List<Pivot>();
        foreach (int row in rows)
        {
            double magnitude = ScaledMagnitude(row, column);
            if (magnitude >= PivotThreshold * largest)
            {
                int mostFillIn = (_rows[row].Count - 1) * (rows.Count - 1);
                pivots.Add(new Pivot(row, column, mostFillIn, magnitude / largest));
            }
        }

        return pivots;
    }

    private double ScaledMagnitude(int row, int column)
    {
        int slot = _rows[row][column];
        double magnitude = _values[slot].Magnitude;
        return magnitude > CancellationThreshold * _largestTerms[slot] ? magnitude / _rowScales[row] : 0;
    }

    /// <summary>Takes the pivot's row and column out, and subtracts a multiple of that row from each below.</summary>
    private Step Eliminate(int pivotRow, int pivotColumn)
    {
        _remainingColumns.Remove(pivotColumn);
        foreach (int column in _rows[pivotRow].Keys)
        {
            _columns[column].Remove(pivotRow);
        }

        int pivotSlot = _rows[pivotRow][pivotColumn];
        _rows[pivotRow].Remove(pivotColumn);
        ColumnSlot[] right = [.. _rows[pivotRow].Select(entry => new ColumnSlot(entry.Key, entry.Value))];
        RowSlot[] below = [.. _columns[pivotColumn].Select(row => new RowSlot(row, _rows[row][pivotColumn]))];

        var targets = new List<int>();
        foreach (RowSlot lower in below)
        {
            _rows[lower.Row].Remove(pivotColumn);
            Complex multiplier = _values[lower.Slot] / _values[pivotSlot];
            foreach (ColumnSlot upper in right)
            {
                int target = SlotOrFillIn(lower.Row, upper.Column);
                Complex term = multiplier * _values[upper.Slot];
                _values[target] -= term;
                _largestTerms[target] = Math.Max(_largestTerms[target], term.Magnitude);
                targets.Add(target);
            }
        }

        return new Step(pivotRow, pivotColumn, pivotSlot, right, below, [.. targets]);
    }

    private int SlotOrFillIn(int row, int column) =>
        _rows[row].TryGetValue(column, out int slot) ? slot : AddEntry(row, column, Complex.Zero);

    private sealed record Pivot(int Row, int Column, int MostFillIn, double ShareOfLargest);
}

internal sealed record MatrixEntry(int Row, int Column, Complex Value);

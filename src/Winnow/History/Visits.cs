using System.Runtime.InteropServices;
using Winnow.Model;
using Winnow.Ranking;

namespace Winnow.History;

/// <summary>
/// The state of rotation: how often and how lately each test has really run on each of a lab's agents, away or not.
/// </summary>
/// <remarks>
/// It is a table with a row for each test and a column for each agent. Each agent has a clock that counts the cycles
/// in which it ran anything, and a cell holds that clock's reading at the test's last run there. So a cycle touches
/// only the cells of the tests that ran, and no time passes for an agent that is away.
/// </remarks>
internal sealed class Visits : ILearner
{
    private const int NoColumn = -1;

    /// <summary>Each agent's column. They are in the order of the names, whoever is available.</summary>
    private readonly Dictionary<string, int> _columns = [];

    /// <summary>The column of each available agent, in the lab's order.</summary>
    private readonly int[] _availableColumns;

    /// <summary>Where each test's row starts in <see cref="_cells"/>, by the test's history key.</summary>
    private readonly Dictionary<string, int> _rowStarts = [];
    private readonly List<Cell> _cells = [];

    /// <summary>For each column, the cycles in which its agent ran anything.</summary>
    private ushort[] _clocks;

    public Visits(Lab lab)
    {
        IEnumerable<string> names = lab.Agents.Concat(lab.Absent).Select(agent => agent.Name);
        foreach (string name in names.Order(StringComparer.Ordinal))
        {
            _columns.Add(name, _columns.Count);
        }

        _availableColumns = [.. lab.Agents.Select(agent => _columns[agent.Name])];
        _clocks = new ushort[_columns.Count];
    }

    public string Name => $"visits {string.Join('\n', _columns.Keys)}";

    public int Version => 1;

    /// <summary>
    /// For each available agent: the test's runs there, and 1 more than the agent's cycles since the last of them.
    /// </summary>
    /// <param name="test">The test.</param>
    /// <param name="into">Gets an item for each available agent, in the lab's order.</param>
    public void Read(TestId test, Span<(int Visits, int Affinity)> into)
    {
        if (!_rowStarts.TryGetValue(test.HistoryKey, out int rowStart))
        {
            for (int agent = 0; agent < _availableColumns.Length; agent++)
            {
                into[agent] = (Visits: 0, Affinity: 1);
            }

            return;
        }

        ReadOnlySpan<Cell> row = CollectionsMarshal.AsSpan(_cells).Slice(rowStart, _columns.Count);
        for (int agent = 0; agent < _availableColumns.Length; agent++)
        {
            int column = _availableColumns[agent];
            Cell cell = row[column];

            // The clocks wrap round, which their difference survives.
            int cyclesSince = (ushort)(_clocks[column] - cell.LastVisit);
            into[agent] = (cell.Visits, Affinity: 1 + cyclesSince);
        }
    }

    public void Learn(CycleResults cycle)
    {
        // A test that is new in this cycle has waited for each agent since just before it.
        Cell[] newRow = Array.ConvertAll(_clocks, clock => new Cell(Visits: 0, LastVisit: clock));
        bool[] hasTicked = new bool[_clocks.Length];
        foreach (Attempt attempt in cycle.Attempts)
        {
            int column = ColumnVisited(attempt);
            if (column == NoColumn)
            {
                continue;
            }

            if (!hasTicked[column])
            {
                hasTicked[column] = true;
                _clocks[column]++;
            }

            int rowStart = FindOrAddRow(attempt.Test, newRow);
            CountVisit(rowStart, column);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<ushort>(_clocks);
        writer.WriteArray<Cell>(CollectionsMarshal.AsSpan(_cells));

        // No key is ever removed, so they come in the order of their rows.
        foreach (string key in _rowStarts.Keys)
        {
            writer.Write(key);
        }
    }

    public void Load(BinaryReader reader)
    {
        _clocks = reader.ReadArray<ushort>();
        _cells.AddRange(reader.ReadArray<Cell>());
        for (int rowStart = 0; rowStart < _cells.Count; rowStart += _columns.Count)
        {
            _rowStarts.Add(reader.ReadString(), rowStart);
        }
    }

    /// <summary>A skipped test visits nobody, and nor does one on an agent that the lab does not have.</summary>
    private int ColumnVisited(in Attempt attempt)
    {
        if (attempt.Outcome == Outcome.Skipped || attempt.Agent is null)
        {
            return NoColumn;
        }

        return _columns.TryGetValue(attempt.Agent, out int column) ? column : NoColumn;
    }

    /// <summary>Returns where the test's row starts.</summary>
    private int FindOrAddRow(TestId test, Cell[] newRow)
    {
        ref int rowStart = ref CollectionsMarshal.GetValueRefOrAddDefault(_rowStarts, test.HistoryKey, out bool known);
        if (!known)
        {
            rowStart = _cells.Count;
            _cells.AddRange(newRow);
        }

        return rowStart;
    }

    /// <summary>A test's attempts on one agent in one cycle are one visit.</summary>
    private void CountVisit(int rowStart, int column)
    {
        Cell cell = _cells[rowStart + column];
        ushort now = _clocks[column];
        if (cell.LastVisit == now)
        {
            return;
        }

        ushort visits = (ushort)Math.Min(ushort.MaxValue, cell.Visits + 1);
        _cells[rowStart + column] = new Cell(visits, now);
    }

    /// <summary>One test on one agent. Checkpoints hold its bytes.</summary>
    /// <param name="Visits">The cycles in which the test ran there.</param>
    /// <param name="LastVisit">The agent's clock at the last of them, or before the test's first cycle.</param>
    private readonly record struct Cell(ushort Visits, ushort LastVisit);
}

using System.Runtime.InteropServices;
using Winnow.Model;
using Winnow.Ranking;
using Winnow.Text;

namespace Winnow.History;

/// <summary>The state of rotation: how often and how lately each test has really run on each of a lab's agents, away or not.</summary>
internal sealed class Visits : ILearner
{
    private readonly Dictionary<string, int> _columns;

    /// <summary>The column of each available agent, in the lab's order.</summary>
    private readonly int[] _available;
    private readonly Dictionary<string, int> _rows = [];
    private readonly List<Cell> _cells = [];

    /// <summary>For each agent, the cycles in which it ran anything. Time passes for a pair only in those.</summary>
    private ushort[] _cycles;

    public Visits(Lab lab)
    {
        _columns = lab
            .Agents.Concat(lab.Absent)
            .Select(agent => agent.Name)
            .Order(StringComparer.Ordinal)
            .Select((name, column) => (name, column))
            .ToDictionary();
        _available = [.. lab.Agents.Select(agent => _columns[agent.Name])];
        _cycles = new ushort[_columns.Count];
    }

    public string Name => $"visits {string.Join('\n', _columns.Keys)}";

    public int Version => 1;

    /// <summary>For each available agent: the test's runs there, and 1 more than the agent's cycles since the last of them.</summary>
    public void Read(string key, Span<(int Visits, int Affinity)> into)
    {
        ReadOnlySpan<Cell> row = _rows.TryGetValue(key, out int start)
            ? CollectionsMarshal.AsSpan(_cells).Slice(start, _columns.Count)
            : [];
        for (int agent = 0; agent < _available.Length; agent++)
        {
            // The counters wrap round, which their difference survives.
            into[agent] = row.IsEmpty
                ? (0, 1)
                : (
                    row[_available[agent]].Visits,
                    1 + (ushort)(_cycles[_available[agent]] - row[_available[agent]].Since)
                );
        }
    }

    public void Learn(CycleResults cycle)
    {
        (string Test, int Column)[] pairs =
        [
            .. cycle
                .Attempts.Where(attempt =>
                    attempt.Outcome != Outcome.Skipped
                    && attempt.Agent is not null
                    && _columns.ContainsKey(attempt.Agent)
                )
                .Select(attempt => (attempt.Test, _columns[attempt.Agent!])),
        ];
        Cell[] fresh = Array.ConvertAll(_cycles, since => new Cell(0, since));
        foreach (int column in pairs.Select(pair => pair.Column).Distinct())
        {
            _cycles[column]++;
        }

        foreach ((string test, int column) in pairs)
        {
            ref int start = ref CollectionsMarshal.GetValueRefOrAddDefault(
                _rows,
                PytestIds.ReportedForm(test),
                out bool known
            );
            if (!known)
            {
                start = _cells.Count;
                _cells.AddRange(fresh);
            }

            Cell cell = _cells[start + column];
            _cells[start + column] =
                cell.Since == _cycles[column]
                    ? cell
                    : new Cell((ushort)Math.Min(ushort.MaxValue, cell.Visits + 1), _cycles[column]);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<ushort>(_cycles);
        writer.WriteArray<Cell>(CollectionsMarshal.AsSpan(_cells));
        foreach (string key in _rows.Keys)
        {
            writer.Write(key);
        }
    }

    public void Load(BinaryReader reader)
    {
        _cycles = reader.ReadArray<ushort>();
        _cells.AddRange(reader.ReadArray<Cell>());
        for (int start = 0; start < _cells.Count; start += _columns.Count)
        {
            _rows.Add(reader.ReadString(), start);
        }
    }

    private readonly record struct Cell(ushort Visits, ushort Since);
}

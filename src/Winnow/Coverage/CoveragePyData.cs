using System.Collections;
using Microsoft.Data.Sqlite;

namespace Winnow.Coverage;

/// <summary>Reads coverage.py's data file, a SQLite database. It holds lines, or with branch coverage arcs.</summary>
internal sealed class CoveragePyData(SqliteConnection database)
{
    /// <summary>That of every release since coverage.py 5.0.</summary>
    private const long SchemaVersion = 7;

    private const string Names = "JOIN file ON file.id = file_id JOIN context ON context.id = context_id";

    /// <summary>Null for a database of another kind.</summary>
    public static TestCoverage? TryRead(string path, Action<string> warn)
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = Path.GetFullPath(path),
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        using var database = new SqliteConnection(settings.ToString());
        try
        {
            database.Open();
            return new CoveragePyData(database).Read(path, warn);
        }
        catch (Exception error) when (error is SqliteException or InvalidOperationException or OverflowException)
        {
            throw new InputException(path, $"this database cannot be read: {error.Message}", "use another copy");
        }
    }

    private TestCoverage? Read(string path, Action<string> warn)
    {
        if (!Rows("SELECT 1 FROM sqlite_master WHERE name = 'coverage_schema'").Any())
        {
            return null;
        }

        long version = Rows("SELECT version FROM coverage_schema").Select(row => row.GetInt64(0)).FirstOrDefault();
        if (version != SchemaVersion)
        {
            string cause = $"this is coverage.py's data in version {version}, and winnow reads {SchemaVersion}";
            throw new InputException(path, cause, "give the output of 'coverage json --show-contexts'");
        }

        string[] names = [.. Rows("SELECT context FROM context").Select(row => row.GetString(0))];
        var contexts = new CoveragePyContexts(path, names);
        ReadLines(contexts);
        ReadArcs(contexts);
        return contexts.Finish("coverage.py's data file", warn);
    }

    /// <summary>A line's number is that of its bit, counted from the lowest bit of the first byte.</summary>
    private void ReadLines(CoveragePyContexts contexts)
    {
        foreach (SqliteDataReader row in Rows($"SELECT context, path, numbits FROM line_bits {Names} ORDER BY 1, 2"))
        {
            string context = row.GetString(0);
            string file = row.GetString(1);
            var bits = new BitArray(row.GetFieldValue<byte[]>(2));
            foreach (int line in Enumerable.Range(0, bits.Length).Where(bits.Get))
            {
                contexts.Add(context, new CodePlace(file, line));
            }
        }
    }

    /// <summary>An arc into or out of a function has a negative number at that end.</summary>
    private void ReadArcs(CoveragePyContexts contexts)
    {
        foreach (SqliteDataReader row in Rows($"SELECT context, path, fromno, tono FROM arc {Names} ORDER BY 1, 2"))
        {
            int from = row.GetInt32(2);
            int to = row.GetInt32(3);
            var place = new CodePlace(row.GetString(1), Math.Max(0, to > 0 ? to : from));
            contexts.Add(row.GetString(0), place, $" ({from} to {to})");
        }
    }

    private IEnumerable<SqliteDataReader> Rows(string query)
    {
        using var command = new SqliteCommand(query, database);
        using SqliteDataReader row = command.ExecuteReader();
        while (row.Read())
        {
            yield return row;
        }
    }
}

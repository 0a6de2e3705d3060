namespace Winnow.History;

/// <summary>A prepared statement and its rows. <c>With</c> binds the next parameter.</summary>
internal abstract class Statement
{
    public abstract Statement With(long? value);

    public abstract Statement With(double? value);

    public abstract Statement With(string? value);

    /// <summary>Times are stored as milliseconds since 1970 UTC.</summary>
    public Statement With(DateTimeOffset? value) => With(value?.ToUnixTimeMilliseconds());

    public abstract Statement WithBytes(byte[] value);

    /// <summary>Steps to the next row. A caller that stops before the last must <see cref="Reset"/>.</summary>
    public abstract bool Next();

    /// <summary>Drops the rows that are left, and makes the statement ready for its first parameter.</summary>
    public abstract Statement Reset();

    /// <summary>Runs a statement whose rows, if it has any, are not wanted.</summary>
    public void Run()
    {
        Next();
        Reset();
    }

    /// <summary>The first column of the first row, if there is one.</summary>
    public long? Scalar()
    {
        bool hasRow = Next();
        long? value = hasRow && !IsNull(0) ? Long(0) : null;
        Reset();
        return value;
    }

    /// <summary>Runs the statement, and reads each of its rows.</summary>
    public List<T> ToList<T>(Func<Statement, T> read)
    {
        var rows = new List<T>();
        while (Next())
        {
            rows.Add(read(this));
        }

        return rows;
    }

    public abstract bool IsNull(int column);

    /// <summary>0 for null.</summary>
    public abstract long Long(int column);

    public int Int(int column) => (int)Long(column);

    public abstract double? Double(int column);

    public abstract ReadOnlySpan<byte> Bytes(int column);

    public abstract string Text(int column);

    public string? TextOrNull(int column) => IsNull(column) ? null : Text(column);

    public DateTimeOffset? Time(int column) =>
        IsNull(column) ? null : DateTimeOffset.FromUnixTimeMilliseconds(Long(column));
}

namespace Winnow.History;

/// <summary>One connection to a store, for one thread at a time. It takes SQL that SQLite and PostgreSQL both understand.</summary>
internal abstract class Database : IDisposable
{
    protected static readonly TimeSpan LockPatience = TimeSpan.FromMinutes(5);

    /// <summary>The store as messages name it.</summary>
    public abstract string Path { get; }

    /// <summary>How many rows the last statement changed.</summary>
    public abstract long Changes { get; }

    /// <summary>The statement for this text, ready for its first parameter. Parameters are <c>?</c> or <c>?1</c>.</summary>
    public abstract Statement this[string sql] { get; }

    /// <summary>The quickest way to add many whole rows to a table in a transaction. Each <see cref="Statement.Run"/> adds one.</summary>
    public abstract Statement Appender(string table, int columns);

    public abstract void Execute(string script);

    /// <summary>Runs the work in one transaction that holds the write lock. If it throws, nothing is stored.</summary>
    public abstract T Write<T>(Func<T> work);

    /// <summary>Runs the work on one snapshot.</summary>
    public abstract T Read<T>(Func<T> work);

    /// <summary>Gives the space of deleted rows back, where the database does not do so itself.</summary>
    public virtual void Compact() { }

    public abstract void Dispose();
}

/// <summary>A prepared statement and its rows. <c>With</c> binds the next parameter.</summary>
internal abstract class Statement
{
    public abstract Statement With(long? value);

    public abstract Statement With(double? value);

    public abstract Statement With(string? value);

    public Statement With(DateTimeOffset? value) => With(value?.ToUnixTimeMilliseconds());

    public abstract Statement WithBytes(byte[] value);

    /// <summary>Steps to the next row. A caller that stops before the last must <see cref="Reset"/>.</summary>
    public abstract bool Next();

    public abstract Statement Reset();

    public void Run()
    {
        Next();
        Reset();
    }

    /// <summary>The first column of the first row, if there is one.</summary>
    public long? Scalar()
    {
        long? value = Next() && !IsNull(0) ? Long(0) : null;
        Reset();
        return value;
    }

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

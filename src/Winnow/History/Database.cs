namespace Winnow.History;

/// <summary>
/// One connection to a store, for one thread at a time. It takes SQL that SQLite and PostgreSQL both understand.
/// </summary>
internal abstract class Database : IDisposable
{
    /// <summary>How long to wait for a lock that another process holds.</summary>
    protected static readonly TimeSpan LockPatience = TimeSpan.FromMinutes(5);

    /// <summary>The store as messages name it.</summary>
    public abstract string Path { get; }

    /// <summary>How many rows the last statement changed.</summary>
    public abstract long Changes { get; }

    /// <summary>
    /// The statement for this text, ready for its first parameter. Parameters are <c>?</c> or <c>?1</c>.
    /// </summary>
    public abstract Statement this[string sql] { get; }

    /// <summary>
    /// The quickest way to add many whole rows to a table in a transaction. Each <see cref="Statement.Run"/> adds one.
    /// </summary>
    public abstract Statement Appender(string table, int columns);

    /// <summary>Runs one or more statements that have no parameters.</summary>
    public abstract void Execute(string script);

    /// <summary>Runs the work in one transaction that holds the write lock. If it throws, nothing is stored.</summary>
    public abstract T Write<T>(Func<T> work);

    /// <inheritdoc cref="Write{T}"/>
    public void Write(Action work) => Write(WithResult(work));

    /// <summary>Writes, unless another machine holds the write lock. Returns whether the work was done.</summary>
    public virtual bool TryWrite(Action work)
    {
        Write(work);
        return true;
    }

    /// <summary>Runs the work on one snapshot.</summary>
    public abstract T Read<T>(Func<T> work);

    /// <summary>Whether its file is unsound. A server looks after its own.</summary>
    public virtual bool IsDamaged() => false;

    /// <summary>Gives the space of deleted rows back, where the database does not do so itself.</summary>
    public virtual void Compact() { }

    public abstract void Dispose();

    /// <summary>Lets work that has no result run where one is expected.</summary>
    protected static Func<bool> WithResult(Action work) =>
        () =>
        {
            work();
            return true;
        };
}

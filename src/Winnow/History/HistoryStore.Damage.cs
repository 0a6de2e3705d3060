using Winnow.History.Sqlite;
using Winnow.Model;

namespace Winnow.History;

/// <summary>Lets the commands that a build relies on go on with a new history where the file is damaged.</summary>
internal sealed partial class HistoryStore
{
    /// <summary>Hears that the file was moved aside. Without it, damage is an error.</summary>
    private Action<string>? _warnOfDamage;

    /// <summary>Like <see cref="Create(string)"/>, but a damaged file is moved aside.</summary>
    public static HistoryStore Create(string path, Action<string> warn) => OpenOrReplace(Create, path, warn);

    /// <summary>Like <see cref="Open(string)"/>, but a damaged file is moved aside.</summary>
    public static HistoryStore Open(string path, Action<string> warn) => OpenOrReplace(Open, path, warn);

    /// <summary>Does work that is safe to repeat. If it meets damage, it is done again on a new history.</summary>
    public T OutlastingDamage<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (_warnOfDamage is not null && Server is null && MayBeDamage(error))
        {
            // The file can be examined only here, once the work's transaction has ended.
            if (error is not InputException { FileFault: FileFault.Damaged } && !_database.IsDamaged())
            {
                throw;
            }

            _database.Dispose();
            _testRows.Clear();
            DamagedFile.MoveAside(Path, _warnOfDamage);
            _database = Stores.Connect(Path, create: true)!;
            return work();
        }
    }

    /// <inheritdoc cref="OutlastingDamage{T}"/>
    public void OutlastingDamage(Action work) =>
        OutlastingDamage(() =>
        {
            work();
            return true;
        });

    /// <summary>SQLite has no checksums, so some damage shows only as rows that make no sense.</summary>
    private static bool MayBeDamage(Exception error) =>
        error
            is not (
                OperationCanceledException
                or RunnerException
                or InputException { FileFault: null or FileFault.Refused }
            );

    private static HistoryStore OpenOrReplace(Func<string, HistoryStore> open, string path, Action<string> warn)
    {
        HistoryStore store;
        try
        {
            store = open(path);
        }
        catch (InputException error) when (error.FileFault == FileFault.Damaged)
        {
            DamagedFile.MoveAside(path, warn);
            store = open(path);
        }

        store._warnOfDamage = warn;
        return store;
    }
}

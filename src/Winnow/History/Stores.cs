using Microsoft.Data.Sqlite;
using Winnow.History.Postgres;
using Winnow.History.Sqlite;
using Winnow.Text;

namespace Winnow.History;

/// <summary>Finds the database that a path or URL names, and brings its tables up to date.</summary>
internal static class Stores
{
    public const string DefaultFolder = ".winnow";

    public static string DefaultPath(string root) => Path.Join(root, DefaultFolder, "history.db");

    /// <summary>Whether this is a PostgreSQL URL, or a file that starts as a SQLite database does.</summary>
    public static bool IsStore(string path)
    {
        ReadOnlySpan<byte> magic = "SQLite format 3"u8;
        Span<byte> head = stackalloc byte[magic.Length];
        using Stream? file = File.Exists(path) && new FileInfo(path).Length > 0 ? TextFile.OpenBytes(path) : null;
        return PostgresUrl.Names(path)
            || (
                file?.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) == head.Length
                && head.SequenceEqual(magic)
            );
    }

    /// <summary>The store's database. Null where it does not exist and is not to be created.</summary>
    public static Database? Connect(string store, bool create)
    {
        if (PostgresUrl.Names(store))
        {
            return ConnectToServer(store, create);
        }

        // The text is not repeated, because it may hold a password.
        if (
            string.IsNullOrWhiteSpace(store)
            || store.Contains("://", StringComparison.Ordinal)
            || store.Contains("password=", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new InputException(
                "the store must be a file or a PostgreSQL URL",
                "give --store or WINNOW_STORE a path, or postgresql://USER@HOST/DATABASE"
            );
        }

        if (create)
        {
            MakeFolder(store);
        }

        return create ? SqliteDatabase.OpenStore(store, SqliteOpenMode.ReadWriteCreate)
            : Path.Exists(store) ? SqliteDatabase.OpenStore(store, SqliteOpenMode.ReadWrite)
            : null;
    }

    private static Database? ConnectToServer(string url, bool create)
    {
        var database = new PostgresDatabase(new PostgresUrl(url));
        Database? ready = null;
        try
        {
            if (create || PostgresSchema.Version(database, database.Url.Schema, PostgresSchema.Migrations.Count) > 0)
            {
                PostgresSchema.Migrate(database, database.Url.Schema, PostgresSchema.Migrations);
                ready = database;
            }

            return ready;
        }
        finally
        {
            (ready is null ? database : null)?.Dispose();
        }
    }

    private static void MakeFolder(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        try
        {
            OutputFile.MakeFolder(folder, ignoredByGit: Path.GetFileName(folder) == DefaultFolder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (!Directory.Exists(folder))
            {
                throw new InputException(
                    path,
                    $"its folder cannot be made: {error.Message}",
                    "name another file with --store"
                );
            }
        }
    }
}

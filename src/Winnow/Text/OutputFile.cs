namespace Winnow.Text;

/// <summary>Writes a file whole or not at all, so that a failure leaves the earlier one in place.</summary>
internal static class OutputFile
{
    public static void Write(string path, Action<Stream> write)
    {
        if (StandardStreams.IsClosed(path))
        {
            throw new InputException(path, "cannot be written: it is closed", "name a file");
        }

        // A draft beside the file takes its place once it is whole.
        string? draft = MustBeWrittenInPlace(path) ? null : $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            Create(draft ?? path, write);
            if (draft is not null)
            {
                File.Move(draft, path, overwrite: true);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause =
                error is DirectoryNotFoundException
                    ? "its folder does not exist"
                    : $"cannot be written: {error.Message}";
            throw new InputException(path, cause, "name a file in a folder that you can write to and that has room");
        }
        finally
        {
            if (draft is not null && File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    public static void WriteText(string path, Action<TextWriter> write)
    {
        Write(path, WriteAsText);

        void WriteAsText(Stream stream)
        {
            using var text = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            write(text);
        }
    }

    /// <summary>Makes a folder if it is not there. One that is there is left as it is.</summary>
    public static void MakeFolder(string folder, bool ignoredByGit)
    {
        if (Directory.Exists(folder))
        {
            return;
        }

        DirectoryInfo made = Directory.CreateDirectory(folder);
        if (ignoredByGit && made.Exists)
        {
            File.AppendAllText(Path.Join(folder, ".gitignore"), "*\n");
        }
    }

    /// <summary>A device, pipe or link, such as /dev/stdout, must be written to and not replaced.</summary>
    private static bool MustBeWrittenInPlace(string path)
    {
        if (path.StartsWith("/dev/", StringComparison.Ordinal))
        {
            return true;
        }

        return path.Length > 0 && new FileInfo(path).LinkTarget is not null;
    }

    private static void Create(string path, Action<Stream> write)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write);
        write(file);
    }
}

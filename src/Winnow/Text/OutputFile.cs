namespace Winnow.Text;

/// <summary>Writes a file whole or not at all, so that a failure leaves the earlier one in place.</summary>
internal static class OutputFile
{
    public static void Write(string path, Action<Stream> write)
    {
        // A device, pipe or link, such as /dev/stdout, must be written to and not replaced.
        bool replace =
            !path.StartsWith("/dev/", StringComparison.Ordinal)
            && (path.Length == 0 || new FileInfo(path).LinkTarget is null);
        string draft = replace ? $"{path}.{Guid.NewGuid():N}.tmp" : path;
        try
        {
            using (FileStream file = new(draft, FileMode.Create, FileAccess.Write))
            {
                write(file);
            }

            if (replace)
            {
                File.Move(draft, path, overwrite: true);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                path,
                error is DirectoryNotFoundException
                    ? "its folder does not exist"
                    : $"cannot be written: {error.Message}",
                "name a file in a folder that you can write to"
            );
        }
        finally
        {
            if (replace && File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>Makes a folder if it is not there.</summary>
    public static void MakeFolder(string folder, bool ignoredByGit)
    {
        if (!Directory.Exists(folder) && Directory.CreateDirectory(folder).Exists && ignoredByGit)
        {
            File.AppendAllText(Path.Join(folder, ".gitignore"), "*\n");
        }
    }

    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
        {
            using var text = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            write(text);
        });
}

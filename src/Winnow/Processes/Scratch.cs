namespace Winnow.Processes;

/// <summary>A private temporary folder for the files that a runner needs.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("winnow-").FullName;

    /// <summary>A path that nothing else uses.</summary>
    public string NewPath(string extension) => Path.Join(Folder, Guid.NewGuid().ToString("N") + extension);

    /// <summary>Writes out a file that is embedded in this library, and returns its path.</summary>
    public string Unpack(string resource)
    {
        string path = Path.Join(Folder, resource);
        using Stream content = typeof(Scratch).Assembly.GetManifestResourceStream(resource)!;
        using FileStream file = File.Create(path);
        content.CopyTo(file);
        return path;
    }

    public void Dispose()
    {
        try
        {
            Directory.Delete(Folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A straggler holds a file open. That is no reason to fail a run.
        }
    }
}

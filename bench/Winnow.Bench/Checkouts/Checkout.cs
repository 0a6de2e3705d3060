namespace Winnow.Bench.Checkouts;

/// <summary>A project on which winnow is measured.</summary>
/// <param name="Folder">The full path of its root.</param>
internal sealed record Checkout(string Folder)
{
    /// <summary>Folders of other people's code and of build output. Hidden folders are passed over too.</summary>
    private static readonly string[] ForeignFolders = ["node_modules", "vendor", "venv", "bin", "obj"];

    public string Name => Path.GetFileName(Folder);

    /// <summary>The project's test command, where it is not the tool's plain one.</summary>
    public string? BareCommand { get; init; }

    /// <summary>The runner that <c>winnow init</c> is to use.</summary>
    public string? Runner { get; init; }

    /// <summary>The full path of a file in it.</summary>
    public string this[string name] => Path.Join(Folder, name);

    /// <summary>The checkout that an argument names.</summary>
    public static Checkout At(string path, string usage)
    {
        if (!Directory.Exists(path))
        {
            throw new ArgumentException($"'{path}' is not a folder, or an option in its place\n{usage}");
        }

        return new Checkout(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
    }

    /// <summary>The full paths of the project's own files that have such a name, nearest first.</summary>
    public IEnumerable<string> Files(params string[] patterns)
    {
        var options = new EnumerationOptions { AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint };
        var folders = new Queue<string>([Folder]);
        while (folders.TryDequeue(out string? folder))
        {
            foreach (string file in patterns.SelectMany(name => Directory.GetFiles(folder, name, options)).Order())
            {
                yield return file;
            }

            foreach (string inner in Directory.GetDirectories(folder, "*", options).Order())
            {
                if (!ForeignFolders.Contains(Path.GetFileName(inner)))
                {
                    folders.Enqueue(inner);
                }
            }
        }
    }
}

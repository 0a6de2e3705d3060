using Winnow.Impact.Map;
using Winnow.Impact.Reaching;
using Winnow.Probe;
using Winnow.Runners.Dotnet.Mapping.Checksums;

namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>
/// Turns the paths that tests used into parts of the map. A file that the map does not hold affects every test. Once it
/// holds one, the tests whose libraries may have read it unseen must have it too.
/// </summary>
/// <param name="map">Numbers the parts.</param>
/// <param name="built">When the build ended.</param>
internal sealed class UsedFiles(MapRecorder map, DateTime built)
{
    private const int MostFolders = 2000;
    private const string HugeListing = "lists more folders than the map keeps";
    private const string ForeignAssembly =
        "may use an assembly of the project that is not referenced, and so not mapped";

    /// <summary>The ends of the names of files that test frameworks read for every test.</summary>
    private static readonly string[] Settings = ["runner.json", "testconfig.json", ".runsettings", ".config"];

    private static readonly EnumerationOptions Below = new() { RecurseSubdirectories = true, AttributesToSkip = 0 };

    private readonly HashSet<int> _parts = [];

    public static string[] Languages { get; } = [".cs", ".fs", ".vb"];

    /// <summary>Every file and folder that has been added.</summary>
    public IEnumerable<int> All => _parts;

    /// <summary>Adds what a scope did with a path to its node.</summary>
    public void Add(Node node, RecordKind kind, string used, MappedModule module)
    {
        string path = Path.IsPathRooted(used) ? Path.TrimEndingDirectorySeparator(module.Mirror.Original(used)) : "";
        if (path == "" || !(Mirror.IsWithin(path, map.Top) || Mirror.IsWithin(path, module.Original.Folder)))
        {
            return;
        }

        switch (kind)
        {
            case RecordKind.File when SourceOf(path, module.Original) is { } source:
                Keep(node, map.WholeFile(source));
                break;
            case RecordKind.Folder:
                Keep(node, map.Folder(path));
                break;
            case RecordKind.Tree:
                AddTree(node, path);
                break;
            case RecordKind.Assembly when IsUnmappedCode(path, module):
                node.Doubt = ForeignAssembly;
                break;
        }
    }

    /// <summary>
    /// Adds the sources and documents of a test project that were not compiled, which a library may read.
    /// </summary>
    public void AddUncompiled(Node node, MappedModule module)
    {
        HashSet<string> compiled = [.. module.Code.Assemblies.SelectMany(assembly => assembly.Parts.Sources)];
        IEnumerable<string> files = FilesIn(new DirectoryInfo(Path.GetDirectoryName(module.Original.Project)!));
        foreach (
            string file in files.Concat(module.Original.CopiedFiles.Values).Where(file => !compiled.Contains(file))
        )
        {
            bool isSource = Languages.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase);
            if (isSource || UnmappedFiles.IsDocument(map.Tree.Relative(file)))
            {
                Keep(node, map.WholeFile(file));
            }
        }
    }

    private static IEnumerable<string> FilesIn(DirectoryInfo folder)
    {
        var visible = new EnumerationOptions { AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint };
        IEnumerable<DirectoryInfo> inner = folder
            .GetDirectories("*", visible)
            .Where(each => each.Name is not ("bin" or "obj" or "node_modules"));
        return folder.GetFiles("*", visible).Select(file => file.FullName).Concat(inner.SelectMany(FilesIn));
    }

    /// <summary>Whether an assembly that is not instrumented was compiled from the repository's files.</summary>
    private bool IsUnmappedCode(string path, MappedModule module)
    {
        string folder = module.Original.Folder;
        bool isMapped = module.Code.Assemblies.Any(own => Path.Join(folder, Path.GetFileName(own.Path)) == path);
        return !isMapped
            && File.Exists(path)
            && Symbols.SourcesOf(path).Any(source => Mirror.IsWithin(source, map.Top) && File.Exists(source));
    }

    /// <summary>
    /// The file of the project that a path stands for. Null for one that is best left out of the map.
    /// </summary>
    private string? SourceOf(string path, TestModule module)
    {
        if (Directory.Exists(path) || Settings.Any(path.EndsWith))
        {
            return null;
        }

        if (!Mirror.IsWithin(path, module.Folder))
        {
            return path;
        }

        if (module.CopiedFiles.TryGetValue(path, out string? source) && Mirror.IsWithin(source, map.Top))
        {
            return source;
        }

        // What a test wrote is no input.
        return File.Exists(path) && File.GetLastWriteTimeUtc(path) <= built ? path : null;
    }

    private void AddTree(Node node, string path)
    {
        string[] folders = Directory.Exists(path)
            ? [.. Directory.EnumerateDirectories(path, "*", Below).Take(MostFolders)]
            : [];
        if (folders.Length == MostFolders)
        {
            node.Doubt = HugeListing;
            return;
        }

        foreach (string folder in folders.Prepend(path))
        {
            Keep(node, map.Folder(folder));
        }
    }

    private void Keep(Node node, int part)
    {
        _parts.Add(part);
        node.Parts.Add(part);
    }
}

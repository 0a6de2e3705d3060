using Winnow.Impact.Map;
using Winnow.Impact.Source;
using Winnow.Runners.Dotnet.Mapping.Checksums;
using Winnow.Runners.Dotnet.Mapping.Instrumenting;

namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>One of the project's assemblies. Several modules may have a copy of it.</summary>
internal sealed class OwnAssembly(string name, string path, ProbeIds ids)
{
    private readonly Lazy<AssemblyParts> _parts = new(() => PartReader.Read(path));

    public string Path => path;

    public ProbeIds Ids => ids;

    /// <exception cref="BadImageFormatException">It is no sound assembly.</exception>
    public AssemblyParts Parts => _parts.Value;

    public CompiledCode Code => new(name, Parts.Parts);

    /// <summary>Null if it cannot be read.</summary>
    public CompiledCode? TryRead()
    {
        try
        {
            return Code;
        }
        catch (Exception error) when (BuiltCode.IsUnreadable(error))
        {
            return null;
        }
    }
}

/// <summary>The code that a module can run.</summary>
/// <param name="Assemblies">The project's own assemblies in its folder.</param>
/// <param name="Packages">One part, which is the versions of its packages.</param>
internal sealed record ModuleCode(OwnAssembly[] Assemblies, CompiledCode Packages)
{
    /// <summary>The names by which code refers to the assemblies.</summary>
    public HashSet<string> Names { get; } = [.. Assemblies.Select(each => Path.GetFileNameWithoutExtension(each.Path))];
}

/// <summary>
/// The project's own assemblies in the folders of its test modules, under names that are the same anywhere.
/// </summary>
internal sealed class BuiltCode
{
    private readonly Dictionary<(string Name, Guid Version), OwnAssembly> _assemblies = [];
    private readonly HashSet<string> _names = [];

    /// <param name="modules">In the order of their paths.</param>
    public BuiltCode(IEnumerable<TestModule> modules)
    {
        foreach (TestModule module in modules)
        {
            try
            {
                Modules[module.Assembly] = Read(module);
            }
            catch (Exception error) when (IsUnreadable(error))
            {
                Problems[module.Assembly] = error.Message;
            }
        }
    }

    /// <summary>By the path of the test assembly.</summary>
    public Dictionary<string, ModuleCode> Modules { get; } = [];

    /// <summary>Why each other module cannot be mapped.</summary>
    public Dictionary<string, string> Problems { get; } = [];

    public int IdCount { get; private set; }

    public static bool IsUnreadable(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidDataException or BadImageFormatException;

    /// <summary>Code that cannot be read is left out, and so counts as changed.</summary>
    public List<CompiledCode> ReadAll()
    {
        OwnAssembly[] assemblies = [.. _assemblies.Values];
        var read = new CompiledCode?[assemblies.Length];
        Parallel.For(0, assemblies.Length, index => read[index] = assemblies[index].TryRead());
        return [.. read.OfType<CompiledCode>(), .. Modules.Values.Select(module => module.Packages)];
    }

    private ModuleCode Read(TestModule module)
    {
        string path = Path.ChangeExtension(module.Assembly, DepsFile.Extension);
        if (module.IsNetFramework || !File.Exists(path))
        {
            throw new InvalidDataException(
                module.IsNetFramework ? "it is for .NET Framework" : "it has no .deps.json file"
            );
        }

        var deps = new DepsFile(path);
        IEnumerable<string> builtHere = InFolder(deps.References)
            .Where(file => Symbols.SourcesOf(file).Any(File.Exists));
        IEnumerable<string> files = InFolder([module.Name, .. deps.Projects]).Union(builtHere);
        OwnAssembly[] assemblies = [.. files.Select(file => Find(file, module))];
        var name = new PartName(Path.GetFileNameWithoutExtension(module.Name), "(packages)", PartKind.Function);
        var packages = new CompiledPart(new Part(name, new Digest().Add(deps.Packages).Value), Lines: null);
        return new ModuleCode(assemblies, new CompiledCode(NewName(Title(path, module)), [packages]));

        IEnumerable<string> InFolder(string[] names) =>
            names.Select(name => Path.Join(module.Folder, name)).Where(File.Exists);
    }

    private OwnAssembly Find(string path, TestModule module)
    {
        (Guid version, int methods) = PartReader.Identify(path);
        string title = Title(path, module);
        if (!_assemblies.TryGetValue((title, version), out OwnAssembly? assembly))
        {
            assembly = new OwnAssembly(NewName(title), path, new ProbeIds(IdCount, methods));
            IdCount = assembly.Ids.End;
            _assemblies.Add((title, version), assembly);
        }

        return assembly;
    }

    private static string Title(string path, TestModule module) =>
        $"{Path.GetFileName(path)} ({module.ShortFramework})";

    /// <summary>Two projects may give their assemblies one name.</summary>
    private string NewName(string title)
    {
        string name = title;
        for (int number = 2; !_names.Add(name); number++)
        {
            name = $"{title} #{number}";
        }

        return name;
    }
}

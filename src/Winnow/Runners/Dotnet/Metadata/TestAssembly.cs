namespace Winnow.Runners.Dotnet.Metadata;

/// <summary>
/// What the attributes in a test assembly say and a host's listing does not: collections, order, and reasons to skip.
/// Base classes are followed into the assemblies beside it.
/// </summary>
internal sealed class TestAssembly : IDisposable
{
    private readonly string _folder;
    private readonly AssemblyFile? _main;
    private readonly Dictionary<string, AssemblyFile?> _others = [];
    private readonly Dictionary<string, TestClass> _classes = [];

    public TestAssembly(string path)
    {
        _folder = Path.GetDirectoryName(path)!;
        _main = AssemblyFile.Open(path);
        Attributes = [.. _main?.Attributes ?? []];
    }

    public List<AttributeUse> Attributes { get; }

    /// <summary>A class by its plain name. One that is not there has no attributes.</summary>
    public TestClass this[string name]
    {
        get
        {
            if (!_classes.TryGetValue(name, out TestClass? known))
            {
                known = new TestClass();
                Read(name, _main, known);
                _classes.Add(name, known);
            }

            return known;
        }
    }

    public bool Has(string className) => _main?.Has(className) ?? false;

    /// <inheritdoc cref="AssemblyFile.Calls(string, Func{string, string, bool})"/>
    public bool Calls(string type, Func<string, string, bool> picks) =>
        _others.Values.Prepend(_main).Any(file => file?.Calls(type, picks) ?? false);

    public void Dispose()
    {
        foreach (AssemblyFile? file in _others.Values.Prepend(_main))
        {
            file?.Dispose();
        }
    }

    private void Read(string name, AssemblyFile? file, TestClass into)
    {
        if (file is null || into.Lineage.Contains(name))
        {
            return;
        }

        into.Lineage.Add(name);
        foreach (TypeName parent in file.Describe(name, into))
        {
            Read(parent.FullName, parent.Assembly is null ? file : Beside(parent.Assembly), into);
        }
    }

    private AssemblyFile? Beside(string assembly)
    {
        if (!_others.TryGetValue(assembly, out AssemblyFile? file))
        {
            file = AssemblyFile.Open(Path.Join(_folder, $"{assembly}.dll"));
            _others.Add(assembly, file);
        }

        return file;
    }
}

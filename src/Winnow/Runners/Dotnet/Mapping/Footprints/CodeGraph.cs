using Winnow.Impact.Map;
using Winnow.Runners.Dotnet.Mapping.Checksums;
using Winnow.Runners.Dotnet.Mapping.Instrumenting;

namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>The nodes of a type. Types that share a plain name share them.</summary>
internal sealed class TypeNodes
{
    /// <summary>For code that mentions it.</summary>
    public Node Shape { get; } = new();

    /// <summary>For code that may hand it to reflection.</summary>
    public Node Surface { get; } = new();

    /// <summary>For code that runs any of it: what its static constructor ran.</summary>
    public Node Statics { get; } = new();

    /// <summary>For code that uses an object of it, or asks a framework for it: what the framework ran of it.</summary>
    public Node SetUp { get; } = new();

    public List<TypeFacts> Facts { get; } = [];
}

/// <summary>What each method and type of a module relies on, as far as its code tells.</summary>
internal sealed class CodeGraph
{
    private const string LoadsAssembly = "loads an assembly from a file, which the map cannot see into";
    private const string ReadsCode = "reads compiled code as data";

    private readonly Libraries _libraries;
    private readonly Dictionary<string, TypeNodes> _types = [];
    private readonly Dictionary<StaticField, Node> _fields = [];
    private readonly Node _resources = new();
    private readonly Node _declarations = new();
    private readonly List<Member> _assemblies = [];

    /// <summary>By id, for methods and caches.</summary>
    private readonly Node?[] _nodes;

    public CodeGraph(MappedModule module, MapRecorder map)
    {
        OwnAssembly[] assemblies = module.Code.Assemblies;
        _libraries = new Libraries(module.Original.Folder, module.Code.Names);
        _nodes = new Node?[assemblies.Max(assembly => assembly.Ids.End)];
        foreach ((OwnAssembly assembly, InstrumentedAssembly copy) in assemblies.Zip(module.Instrumented))
        {
            Add(new Member(assembly, copy, map.Compiled(assembly.Code)));
        }

        ILookup<string?, string> collections = module
            .Instrumented.SelectMany(copy => copy.Types)
            .ToLookup(type => type.DefinedCollection, type => type.Name);
        foreach (TypeNodes type in _types.Values)
        {
            type.Facts.ForEach(facts => Link(type, facts, collections));
        }

        Common.Parts.Add(map.Compiled(module.Code.Packages));
        Common.Needs.AddRange(
            TypesNamed(module.Instrumented.SelectMany(copy => copy.Declared)).Select(type => type.SetUp)
        );
    }

    /// <summary>What all the module's tests rely on.</summary>
    public Node Common { get; } = new();

    /// <summary>What code relies on that may read files unseen.</summary>
    public Node UnseenFiles { get; } = new();

    /// <summary>Whether any method that has a node needs <see cref="UnseenFiles"/>.</summary>
    public bool ReadsUnseen { get; private set; }

    public int IdCount => _nodes.Length;

    public TypeNodes? TypeNamed(string name) => _types.GetValueOrDefault(name);

    public IEnumerable<TypeNodes> TypesNamed(IEnumerable<string> names) => names.Select(TypeNamed).OfType<TypeNodes>();

    /// <summary>The method that has this id. Null for a cache's id.</summary>
    public MethodFacts? MethodOf(int id)
    {
        (Member assembly, int row) = Locate(id);
        return id == assembly.Own.Ids.OfMethod(row) ? assembly.Copy.Methods[row] : null;
    }

    /// <summary>
    /// The method of which the one with this id is a lambda or another piece, or else that one itself.
    /// </summary>
    public MethodFacts? HolderOf(int id) => MethodOf(HolderIdOf(id));

    /// <summary>The id of <see cref="HolderOf"/>.</summary>
    public int HolderIdOf(int id)
    {
        (Member assembly, int row) = Locate(id);
        int holder = assembly.Own.Parts.Holders[row];
        return assembly.Copy.Methods[holder] is null ? id : assembly.Own.Ids.OfMethod(holder);
    }

    /// <summary>The id of the cache of the method that has this id.</summary>
    public int CacheOf(int id)
    {
        (Member assembly, int row) = Locate(id);
        return assembly.Own.Ids.OfCache(row);
    }

    /// <summary>The method whose cache has this id.</summary>
    public MethodFacts? OwnerOfCache(int id)
    {
        (Member assembly, int row) = Locate(id);
        return assembly.Copy.Methods[row];
    }

    /// <summary>The node of a method that ran, or of a cache.</summary>
    public Node NodeOf(int id) => _nodes[id] ??= NewNode(id);

    /// <summary>What the readers of a static field rely on.</summary>
    public Node NodeOf(StaticField field)
    {
        _fields.TryAdd(field, new Node());
        return _fields[field];
    }

    private static void AddPart(Node node, Member assembly, int row)
    {
        if (assembly.Own.Parts.MethodParts[row] is not AssemblyParts.None and int part)
        {
            node.Parts.Add(assembly.FirstPart + part);
        }
    }

    private (Member Assembly, int Row) Locate(int id)
    {
        foreach (Member assembly in _assemblies)
        {
            if (assembly.Own.Ids.First <= id && id < assembly.Own.Ids.End)
            {
                return (assembly, assembly.Own.Ids.RowOf(id));
            }
        }

        throw new InvalidDataException("a test host ran code of another module");
    }

    private void Add(Member assembly)
    {
        _assemblies.Add(assembly);
        Common.Parts.Add(assembly.FirstPart + AssemblyParts.Manifest);
        _resources.Parts.Add(assembly.FirstPart + AssemblyParts.Resources);
        _declarations.Parts.Add(assembly.FirstPart + AssemblyParts.Contents);
        foreach (TypeParts parts in assembly.Own.Parts.Types)
        {
            _types.TryAdd(parts.Name, new TypeNodes());
            _types[parts.Name].Shape.Parts.Add(assembly.FirstPart + parts.Shape);
            _types[parts.Name].Surface.Parts.Add(assembly.FirstPart + parts.Surface);
        }

        foreach (TypeFacts facts in assembly.Copy.Types)
        {
            TypeNamed(facts.Name)?.Facts.Add(facts);
        }

        foreach ((string type, int row) in assembly.Copy.InnerGetters)
        {
            AddPart(TypeNamed(type)?.Shape ?? Common, assembly, row);
        }
    }

    private void Link(TypeNodes type, TypeFacts facts, ILookup<string?, string> collections)
    {
        if (facts.Collection is not null)
        {
            facts.Declared.UnionWith(collections[facts.Collection]);
        }

        type.Shape.Needs.AddRange(TypesNamed(facts.Shapes.Concat(facts.Declared)).Select(other => other.Shape));
        type.Surface.Needs.AddRange([type.Shape, .. TypesNamed(facts.Reflected).Select(other => other.Surface)]);
        type.Statics.Needs.AddRange([type.Shape, .. TypesNamed(facts.Declared).Select(other => other.Statics)]);
        type.SetUp.Needs.AddRange([type.Statics, .. TypesNamed(facts.Declared).Select(other => other.SetUp)]);
        if (facts.IsGlobalHook)
        {
            Common.Needs.Add(type.SetUp);
        }
    }

    private Node NewNode(int id)
    {
        var node = new Node();
        if (MethodOf(id) is not { } facts)
        {
            return node;
        }

        (Member assembly, int row) = Locate(id);
        AddPart(node, assembly, row);
        IEnumerable<string> setUp = facts.IsOfObject ? facts.Declared.Append(facts.Type) : facts.Declared;
        IEnumerable<string> used = [facts.Type, .. facts.Reflected, .. facts.Reads.Select(field => field.Type)];
        node.Needs.AddRange(TypesNamed(setUp).Select(type => type.SetUp));
        node.Needs.AddRange(TypesNamed(used).Select(type => type.Statics));
        node.Needs.AddRange(TypesNamed(facts.Shapes).Select(type => type.Shape));
        node.Needs.AddRange(TypesNamed(facts.Reflected).Select(type => type.Surface));
        node.Needs.AddRange(facts.Reads.Select(NodeOf));
        AddReach(node, facts);
        return node;
    }

    private void AddReach(Node node, MethodFacts facts)
    {
        Reach reach = facts.Libraries.Aggregate(facts.Reach, (all, library) => all | _libraries.ReachOf(library));
        if (!facts.Searchers.All(_libraries.IsOwn) || facts.Registrars.Any(_libraries.ListsTypes))
        {
            reach |= Reach.Searches | Reach.ReadsResources;
        }

        node.Doubt ??= reach.HasFlag(Reach.ReadsCode) ? ReadsCode : null;
        node.Doubt ??= reach.HasFlag(Reach.StartsProcess) ? MapDoubts.ChildProcess : null;
        node.Doubt ??= reach.HasFlag(Reach.LoadsAssembly) ? LoadsAssembly : null;
        ReadsUnseen |= reach.HasFlag(Reach.ReadsFiles);
        NeedIf(Reach.ReadsFiles, UnseenFiles);
        NeedIf(Reach.ReadsResources, _resources);
        NeedIf(Reach.Searches, _declarations);

        void NeedIf(Reach flag, Node needed)
        {
            if (reach.HasFlag(flag))
            {
                node.Needs.Add(needed);
            }
        }
    }

    /// <summary>An assembly of the module, with the number of its first part in the map.</summary>
    private sealed record Member(OwnAssembly Own, InstrumentedAssembly Copy, int FirstPart);
}

using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Probe;
using Winnow.Runners.Dotnet.Listing;
using Winnow.Runners.Dotnet.Mapping.Instrumenting;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>
/// Finds the tests that rely on each scope of a module's logs. A test method's scope is that test's, a data source's
/// is that of the tests that name it, and a class's or a fixture's is that of the tests that use it. Any other scope is
/// every test's.
/// </summary>
internal sealed class ModuleFootprints
{
    private const string NotEntered = "was not seen to start when it was mapped";

    private readonly ListedModule _listed;
    private readonly MappedModule _module;
    private readonly MapRecorder _map;
    private readonly UsedFiles _files;
    private readonly CodeGraph _graph;
    private readonly Dictionary<(string Class, string? Method), TestMethod> _tests = [];
    private readonly ILookup<string?, TestMethod> _byName;
    private readonly ILookup<string, TestMethod> _byNamedSource;

    /// <summary>The test classes, and the types that they or their tests ask a framework for.</summary>
    private readonly HashSet<TypeNodes> _declared = [];

    /// <exception cref="InvalidDataException">A log is damaged.</exception>
    public ModuleFootprints(ListedModule listed, MappedModule module, MapRecorder map, UsedFiles files)
    {
        _listed = listed;
        _module = module;
        _map = map;
        _files = files;
        _graph = new CodeGraph(module, map);
        using var assembly = new TestAssembly(module.Original.Assembly);
        foreach (TestCase test in listed.All.DistinctBy(test => (test.Class, test.Method)))
        {
            var method = new TestMethod(test.Class, test.Method, assembly[test.Class]);
            _tests.Add((test.Class, test.Method), method);
            Declare([test.Class, .. method.Attributes.SelectMany(attribute => attribute.AllTypes)]);
        }

        _byName = _tests.Values.ToLookup(test => test.Name);
        _byNamedSource = _tests
            .Values.SelectMany(
                test => test.Attributes.SelectMany(use => use.Texts).Distinct(),
                (test, text) => (test, text)
            )
            .ToLookup(each => each.text, each => each.test);
        Attribute(new ProbeLog(module.Logs, _graph.IdCount));
        if (_graph.ReadsUnseen)
        {
            files.AddUncompiled(new Node(), module);
        }
    }

    /// <summary>Tells the map. To be called once the files of all modules are known.</summary>
    /// <param name="unmapped">The tests to leave out.</param>
    public void Record(HashSet<TestId> unmapped)
    {
        _graph.UnseenFiles.Parts.AddRange(_files.All);
        var common = new Walk([_graph.Common]);
        PartSet ofModule = Share($"the set-up of {_module.Original.Title}", common);
        IEnumerable<TestCase> cases = _listed
            .Cases.Where(test => !unmapped.Contains(test.Key))
            .SelectMany(test => test);
        foreach (IGrouping<string, TestCase> inClass in cases.GroupBy(test => test.Class))
        {
            var setUp = new Walk(_graph.TypesNamed([inClass.Key]).Select(type => type.SetUp), common);
            PartSet ofClass = Share($"the set-up of {inClass.Key}", setUp);
            foreach (IGrouping<string?, TestCase> rows in inClass.GroupBy(test => test.Method))
            {
                List<TestMethod> methods = MethodsOf(inClass.Key, rows.Key);
                var own = new Walk(methods.Select(method => method.Node), common, setUp);
                bool wasEntered = rows.Key is null || methods[0].WasEntered;
                Record(rows, own, [ofClass, ofModule], wasEntered ? null : NotEntered);
            }
        }
    }

    private static PartSet Share(string origin, Walk walk) => MapRecorder.Share(origin, walk.Parts, walk.Doubt);

    /// <summary>The rows of a method that have ids of their own share one set.</summary>
    private void Record(IGrouping<string?, TestCase> rows, Walk own, PartSet[] shared, string? doubt)
    {
        TestId[] ids = [.. rows.Select(row => row.Id).Distinct()];
        if (ids is [TestId only])
        {
            _map.Add(only, own.Parts, shared, doubt ?? own.Doubt);
            return;
        }

        PartSet ofRows = Share($"the rows of {rows.First().Class}.{rows.Key}", own);
        Array.ForEach(ids, id => _map.Add(id, [], [ofRows, .. shared], doubt));
    }

    /// <summary>A case whose method is unknown may be of any in its class.</summary>
    private List<TestMethod> MethodsOf(string className, string? method) =>
        method is null ? [.. _tests.Values.Where(test => test.Class == className)] : [_tests[(className, method)]];

    private void Declare(IEnumerable<string> names)
    {
        foreach (TypeNodes type in _graph.TypesNamed(names).Where(_declared.Add))
        {
            Declare(type.Facts.SelectMany(facts => facts.Declared));
        }
    }

    private void Attribute(ProbeLog log)
    {
        List<LoggedScope> shared = [log.Stray];
        Fill(_graph.Common, log.Stray);
        foreach (LoggedScope scope in log.Scopes)
        {
            if (scope.Kind == RecordKind.Cache)
            {
                Fill(_graph.NodeOf(scope.Id), scope);
                continue;
            }

            MethodFacts entry = _graph.HolderOf(scope.Id) ?? throw new InvalidDataException("a scope has no method");
            Node node = Fill(new Node(), scope);
            if (!GiveToTests(node, entry, TypeNames.Plain(scope.Type)))
            {
                shared.Add(scope);
                UsersOf(scope, entry).ForEach(user => user.Needs.Add(node));
                GiveToHolder(node, scope);
            }
        }

        KeptResults.Link(_graph, log, shared);
    }

    private Node Fill(Node node, LoggedScope scope)
    {
        node.Needs.AddRange(scope.Hits.ConvertAll(_graph.NodeOf));
        foreach ((RecordKind kind, string path) in scope.Paths)
        {
            _files.Add(node, kind, path, _module);
        }

        return node;
    }

    /// <summary>Returns whether the entry is a test's method.</summary>
    private bool GiveToTests(Node node, MethodFacts entry, string objectType)
    {
        List<TestMethod> tests =
        [
            .. _byName[entry.Name]
                .Where(test => objectType == "" ? test.Type.Lineage.Contains(entry.Type) : test.Class == objectType),
        ];
        foreach (TestMethod test in tests)
        {
            test.Node.Needs.Add(node);
            test.WasEntered = true;
        }

        return tests.Count > 0;
    }

    /// <summary>A framework runs an iterator after it was made, which may have been by another data source.</summary>
    private void GiveToHolder(Node node, LoggedScope scope)
    {
        int holder = _graph.HolderIdOf(scope.Id);
        if (holder != scope.Id)
        {
            _graph.NodeOf(holder).Needs.Add(node);
        }
    }

    private List<Node> UsersOf(LoggedScope scope, MethodFacts entry)
    {
        TypeNodes? type = _graph.TypeNamed(TypeNames.Plain(scope.Type)) ?? _graph.TypeNamed(entry.Type);
        if (type is null || entry.IsGlobalHook || entry.Type == "<Module>")
        {
            return [_graph.Common];
        }

        if (scope.Kind == RecordKind.Initializer)
        {
            return [type.Statics];
        }

        string source = entry.Name.StartsWith("get_", StringComparison.Ordinal)
            ? entry.Name["get_".Length..]
            : entry.Name;
        List<Node> naming =
        [
            .. _byNamedSource[source].Where(test => test.MayTakeDataFrom(entry.Type)).Select(test => test.Node),
        ];
        if (entry.IsStatic && naming.Count > 0)
        {
            return naming;
        }

        return [_declared.Contains(type) ? type.SetUp : _graph.Common];
    }

    /// <summary>A test method as one class has it, with all its rows.</summary>
    private sealed class TestMethod(string className, string? name, TestClass type)
    {
        public string Class => className;

        public string? Name => name;

        public TestClass Type => type;

        public IEnumerable<AttributeUse> Attributes =>
            name is null ? type.Attributes.Concat(type.Methods.Values.SelectMany(each => each)) : type.Around(name);

        public Node Node { get; } = new();

        public bool WasEntered { get; set; }

        public bool MayTakeDataFrom(string owner) =>
            type.Lineage.Contains(owner) || Attributes.Any(use => use.AllTypes.Any());
    }
}

using Winnow.Model;

namespace Winnow.Runners.Maven;

/// <summary>The test classes of a built project, picked by name as Surefire would pick them.</summary>
internal sealed class MavenSuite
{
    private const string ClassExtension = ".class";

    /// <summary>The classes of each name, since several modules may have one.</summary>
    private readonly Dictionary<TestId, List<JavaClass>> _classes = [];

    /// <summary>The classes that Surefire would run and that winnow.toml leaves out.</summary>
    private readonly HashSet<TestId> _excluded = [];

    /// <summary>The classes of modules that set an order for them.</summary>
    private readonly Dictionary<TestId, string> _orderedBy = [];

    public MavenSuite(List<SurefireSettings> modules, MavenSettings settings, MavenOptions options)
    {
        Modules = modules;
        foreach (SurefireSettings module in modules.Where(module => Directory.Exists(module.TestClassesFolder)))
        {
            AddClassesOf(module, settings, Failsafe.Patterns(module.Module, options));
        }
    }

    public List<SurefireSettings> Modules { get; }

    public IEnumerable<TestId> Tests => _classes.Keys;

    /// <summary>The classes that only Failsafe runs.</summary>
    public List<string> IntegrationTests { get; } = [];

    /// <summary>The id that a class counts towards: that of its outer class, if it is nested.</summary>
    public static TestId IdOf(string className) => new(className.Split(JavaClass.NestingMark)[0]);

    public bool Contains(TestId test) => _classes.ContainsKey(test);

    /// <summary>Classes share a JVM, and by default come in the order of the file system.</summary>
    public IEnumerable<ListedTest> Listed(bool judgedAsWhole) =>
        Tests.Select(test => new ListedTest(test, "maven")
        {
            Unit = UnitOf(test),
            Unordered = true,
            KeepsPlace = judgedAsWhole || _orderedBy.Count > 0,
        });

    public string UnitOf(TestId test) => _orderedBy.GetValueOrDefault(test) ?? test.Text;

    /// <summary>The classes that Surefire has to be kept from, so that only these run.</summary>
    public List<TestId> Besides(IEnumerable<TestId> selected) => [.. Tests.Union(_excluded).Except(selected)];

    /// <summary>One for each module that has a class of this name.</summary>
    public List<JavaClass> ClassesOf(TestId test) => _classes.GetValueOrDefault(test) ?? [];

    /// <summary>The one of these classes that has the display name. Null if none or several have.</summary>
    public TestId? Displaying(string name, IEnumerable<TestId> among)
    {
        TestId[] matches = [.. among.Where(test => ClassesOf(test).Exists(each => each.DisplayNames.Contains(name)))];
        return matches is [TestId only] ? only : null;
    }

    private static string NameOf(string file, string folder) =>
        Path.GetRelativePath(folder, file)[..^ClassExtension.Length].Replace(Path.DirectorySeparatorChar, '.');

    private void AddClassesOf(SurefireSettings module, MavenSettings settings, ClassPattern[] failsafe)
    {
        string folder = module.TestClassesFolder;
        string? unit = module.OrdersClasses ? Path.GetRelativePath(settings.Maven.Folder, module.Module.PomPath) : null;
        HashSet<TestId> added = [];
        string[] files = Directory.GetFiles(folder, $"*{ClassExtension}", SearchOption.AllDirectories);
        foreach (string name in files.Select(file => NameOf(file, folder)).Order(StringComparer.Ordinal))
        {
            TestId test = IdOf(name);
            bool isNested = name != test.Text;
            bool picked = module.Picks(name);
            bool wanted = settings.Selects(test.Text, picked);
            bool isForFailsafe = !isNested && Array.Exists(failsafe, pattern => pattern.Matches(name));
            if (added.Contains(test) || !(picked || wanted || isForFailsafe))
            {
                continue;
            }

            JavaClass found = JavaClass.Read(Path.Join(folder, name.Replace('.', '/') + ClassExtension));
            if (!found.Concrete || (isNested && !(picked && found.DeclaresTests)))
            {
                continue;
            }

            if (wanted)
            {
                added.Add(test);
                Add(test, found, unit);
            }
            else if (picked)
            {
                _excluded.Add(test);
            }
            else
            {
                IntegrationTests.Add(name);
            }
        }
    }

    private void Add(TestId test, JavaClass found, string? unit)
    {
        _classes.TryAdd(test, []);
        _classes[test].Add(found);
        if (unit is not null)
        {
            _orderedBy[test] = unit;
        }
    }
}

using Winnow.Model;

namespace Winnow.Runners.Maven;

/// <summary>The test classes of a built project, picked by name as Surefire would pick them.</summary>
internal sealed class MavenSuite
{
    private const string ClassExtension = ".class";

    /// <summary>The classes of each name, since several modules may have one.</summary>
    private readonly Dictionary<TestId, List<JavaClass>> _classes = [];

    private readonly bool _filtered;

    public MavenSuite(List<MavenModule> modules, MavenSettings settings)
    {
        Modules = modules;
        _filtered = modules.Exists(module => module.FiltersTests) || settings.Maven.Arguments.Any(MavenModule.IsFilter);
        foreach (MavenModule module in modules)
        {
            AddClassesIn(module.TestClassesFolder, settings);
        }
    }

    public List<MavenModule> Modules { get; }

    public IEnumerable<TestId> Tests => _classes.Keys;

    /// <summary>The id that a class counts towards: that of its outer class, if it is nested.</summary>
    public static TestId IdOf(string className) => new(className.Split(JavaClass.NestingMark)[0]);

    public bool Contains(TestId test) => _classes.ContainsKey(test);

    /// <summary>How many modules have a class of this name.</summary>
    public int CountOf(TestId test) => ClassesOf(test).Count;

    /// <summary>A helper with a test's name gives no result, nor does a class that is filtered out.</summary>
    public bool MayGiveNoResult(TestId test) => _filtered || !ClassesOf(test).Exists(found => found.DeclaresTests);

    private List<JavaClass> ClassesOf(TestId test) => _classes.GetValueOrDefault(test) ?? [];

    private void AddClassesIn(string folder, MavenSettings settings)
    {
        if (!Directory.Exists(folder))
        {
            return;
        }

        foreach (string file in Directory.GetFiles(folder, $"*{ClassExtension}", SearchOption.AllDirectories))
        {
            string relativePath = Path.GetRelativePath(folder, file);
            string name = relativePath[..^ClassExtension.Length].Replace(Path.DirectorySeparatorChar, '.');
            if (name.Contains(JavaClass.NestingMark) || !settings.Selects(name))
            {
                continue;
            }

            JavaClass found = JavaClass.Read(file);
            if (found.Concrete)
            {
                var test = new TestId(name);
                _classes.TryAdd(test, []);
                _classes[test].Add(found);
            }
        }
    }
}

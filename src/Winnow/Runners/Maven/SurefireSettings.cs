using System.Xml.Linq;

namespace Winnow.Runners.Maven;

/// <summary>
/// How Surefire is set up in a module. Where that cannot be told, this errs towards more classes: Surefire has the last
/// word on which run, and one that it passes over counts as skipped.
/// </summary>
internal sealed class SurefireSettings
{
    /// <summary>Surefire's own exclude, which it drops once it is given any other.</summary>
    public const string NestedClasses = "**/*$*";

    public const string ExcludesFileProperty = "surefire.excludesFile";
    public const string IncludesFileProperty = "surefire.includesFile";

    private const string UsualIncludes = "**/Test*,**/*Test,**/*Tests,**/*TestCase";
    private const string ClassOrderProperty = "junit.jupiter.testclass.order.default";

    private static readonly string[] ForeignSources = ["suiteXmlFiles", "testClassesDirectory", "dependenciesToScan"];

    private readonly PluginSettings _plugin;
    private readonly ClassPattern[] _includes;
    private readonly ClassPattern[] _excludes;

    public SurefireSettings(MavenModule module, MavenOptions options)
    {
        Module = module;
        _plugin = new PluginSettings(module, options, "maven-surefire-plugin");
        HasExcludes =
            _plugin.Settings("excludes").Any(list => list.Value.Length > 0)
            || _plugin.Property("surefire.excludes") is not null
            || ExcludesFileLines.Length > 0;
        ClassPattern[] includes = Includes();
        ClassPattern[] excludes = Only is null ? [.. CertainExcludes(), .. ClassPattern.Of(ExcludesFileLines)] : [];
        _includes = [.. includes.Where(pattern => !pattern.Negated).DefaultIfEmpty(ClassPattern.Of("*")[0])];
        _excludes = [.. includes.Where(pattern => pattern.Negated).Concat(excludes).Where(each => !each.NamesMethods)];
    }

    public MavenModule Module { get; }

    public string TestClassesFolder =>
        PathOf(_plugin.BuildSetting("testOutputDirectory") ?? "${project.build.directory}/test-classes");

    public IEnumerable<string> ReportsFolders =>
        _plugin
            .Settings("reportsDirectory")
            .Select(setting => setting.Value)
            .Append("${project.build.directory}/surefire-reports")
            .Select(PathOf)
            .Distinct();

    /// <summary>Whether the module's tests are not the classes that it compiles.</summary>
    public bool HasForeignClasses => ForeignSources.SelectMany(_plugin.Settings).Any(PluginSettings.IsCertain);

    public bool HasExcludes { get; }

    /// <summary>Whether the POM names a file of excludes, so that Surefire takes no other.</summary>
    public bool FixesExcludesFile => _plugin.Settings("excludesFile").Any();

    public string[] ExcludesFileLines => LinesOf(_plugin.Value("excludesFile", ExcludesFileProperty));

    /// <summary>Whether tests are filtered by group, or by an exclude that depends on the machine.</summary>
    public bool FiltersTests =>
        HasExcludes
        || _plugin.Value("groups", "groups") is not null
        || _plugin.Value("excludedGroups", "excludedGroups") is not null;

    public bool RerunsFailures =>
        _plugin.Value("rerunFailingTestsCount", "surefire.rerunFailingTestsCount") is not (null or "0");

    public bool RunsInParallel =>
        _plugin.Value("forkCount", "forkCount") is not (null or "0" or "1")
        || _plugin.Value("parallel", "parallel") is not (null or "none")
        || MentionsForJUnit("junit.jupiter.execution.parallel.enabled");

    /// <summary>Whether the project has chosen an order for its classes on which they may rely.</summary>
    public bool OrdersClasses =>
        _plugin.Value("runOrder", "surefire.runOrder") is "alphabetical" or "reversealphabetical"
        || MentionsForJUnit(ClassOrderProperty);

    /// <summary>The value of <c>-Dtest</c>, which replaces all includes and excludes.</summary>
    private string? Only => _plugin.Value("test", "test");

    public bool Picks(string className)
    {
        bool isNested = className.Contains(JavaClass.NestingMark);
        return (HasExcludes || !isNested)
            && Array.Exists(_includes, pattern => pattern.Matches(className))
            && !Array.Exists(_excludes, pattern => pattern.Matches(className));
    }

    private ClassPattern[] Includes()
    {
        if (Only is { } only)
        {
            return ClassPattern.Of(only);
        }

        XElement[] lists = [.. _plugin.Settings("includes")];
        List<string> certain = [.. lists.Where(PluginSettings.IsCertain).SelectMany(_plugin.Items)];
        certain.AddRange(LinesOf(_plugin.Value("includesFile", IncludesFileProperty)));
        certain.Add(_plugin.Property("surefire.includes") ?? "");
        IEnumerable<string> usual = certain.Where(text => text.Length > 0).DefaultIfEmpty(UsualIncludes);
        IEnumerable<string> possible = lists.Where(list => !PluginSettings.IsCertain(list)).SelectMany(_plugin.Items);
        ClassPattern[] always = ClassPattern.Of(usual.Select(text => text.Contains("${") ? UsualIncludes : text));
        return [.. always, .. ClassPattern.Of(possible).Where(pattern => !pattern.Negated)];
    }

    /// <summary>The nearest excludes, unless a profile or an execution may replace them.</summary>
    private ClassPattern[] CertainExcludes()
    {
        XElement[] lists = [.. _plugin.Settings("excludes")];
        return lists.All(PluginSettings.IsCertain) ? ClassPattern.Of(lists.Take(1).SelectMany(_plugin.Items)) : [];
    }

    private bool MentionsForJUnit(string property)
    {
        string file = Path.Join(TestClassesFolder, "junit-platform.properties");
        return _plugin.Property(property) is not null
            || Array.Exists(_plugin.Elements, plugin => plugin.ToString().Contains(property))
            || Array.Exists(LinesOf(file), line => line.StartsWith(property, StringComparison.Ordinal));
    }

    private string PathOf(string path) => Path.GetFullPath(_plugin.Filled(path.Trim()), Module.Folder);

    private string[] LinesOf(string? file)
    {
        if (file is null || !File.Exists(PathOf(file)))
        {
            return [];
        }

        IEnumerable<string> lines = File.ReadLines(PathOf(file)).Select(line => line.Trim());
        return [.. lines.Where(line => line.Length > 0 && !line.StartsWith('#'))];
    }
}

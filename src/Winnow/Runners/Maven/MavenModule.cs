using System.Text.RegularExpressions;

namespace Winnow.Runners.Maven;

/// <summary>A Maven project or one of its modules: what its POM says, and where its build puts things.</summary>
internal sealed partial class MavenModule
{
    public const string PomName = "pom.xml";

    private readonly string _folder;

    /// <summary>The POM without its comments. Empty if there is none.</summary>
    private readonly string _pom;

    private MavenModule(string folder)
    {
        _folder = folder;
        _pom = File.Exists(PomPath) ? Comment().Replace(File.ReadAllText(PomPath), "") : "";
    }

    public string PomPath => Path.Join(_folder, PomName);

    public string TestClassesFolder => Path.Join(_folder, "target", "test-classes");

    public string ReportsFolder => Path.Join(_folder, "target", "surefire-reports");

    /// <summary>Whether the POM changes where Surefire looks for test classes, or which it picks.</summary>
    public bool PicksOwnClasses => SurefireSelection().IsMatch(_pom);

    /// <summary>Whether the POM may have Surefire pass over some of the classes that it is given.</summary>
    public bool FiltersTests => IsFilter(_pom);

    /// <summary>A project and its modules, breadth first, those of inactive profiles included.</summary>
    public static List<MavenModule> FindAll(string root)
    {
        List<MavenModule> modules = [new MavenModule(root)];
        HashSet<string> seen = [root];
        for (int next = 0; next < modules.Count; next++)
        {
            foreach (string folder in modules[next].ChildFolders())
            {
                if (seen.Add(folder))
                {
                    modules.Add(new MavenModule(folder));
                }
            }
        }

        return modules;
    }

    /// <summary>Whether a POM's text or an argument of Maven filters tests by group or by exclusion.</summary>
    public static bool IsFilter(string text) => Filter().IsMatch(text);

    /// <summary>One of these settings, between Surefire's name and the end of its plugin element.</summary>
    [GeneratedRegex(
        @"<artifactId>maven-surefire-plugin</artifactId>((?!</plugin>)[\s\S])*"
            + @"<(includes(File)?|suiteXmlFiles|testClassesDirectory|dependenciesToScan)[ >]"
    )]
    private static partial Regex SurefireSelection();

    [GeneratedRegex("<(groups|excludedGroups|excludes|excludesFile)[ >]|^-D(groups|excludedGroups)=")]
    private static partial Regex Filter();

    [GeneratedRegex("<module>(?<path>[^<]+)</module>")]
    private static partial Regex ModuleElement();

    [GeneratedRegex(@"<!--[\s\S]*?-->")]
    private static partial Regex Comment();

    private IEnumerable<string> ChildFolders()
    {
        foreach (Match element in ModuleElement().Matches(_pom))
        {
            // A module is named by its folder or by its POM.
            string named = element.Groups["path"].Value.Trim();
            string path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Join(_folder, named)));
            yield return File.Exists(path) ? Path.GetDirectoryName(path)! : path;
        }
    }
}

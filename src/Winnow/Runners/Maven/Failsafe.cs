using Winnow.Text;

namespace Winnow.Runners.Maven;

/// <summary>Names the integration tests, which <c>mvn test</c> does not run.</summary>
internal static class Failsafe
{
    private const string UsualIncludes = "**/IT*,**/*IT,**/*ITCase";

    private static readonly string[] SourceExtensions = [".java", ".kt", ".groovy", ".scala"];

    /// <summary>Failsafe's own includes, and any that the module's POMs give it.</summary>
    public static ClassPattern[] Patterns(MavenModule module, MavenOptions options)
    {
        var plugin = new PluginSettings(module, options, "maven-failsafe-plugin");
        return ClassPattern.Of([UsualIncludes, .. plugin.Settings("includes").SelectMany(plugin.Items)]);
    }

    /// <summary>The module's classes for Failsafe, as far as the names of its sources tell.</summary>
    public static IEnumerable<string> InSources(MavenModule module, MavenOptions options)
    {
        string sources = Path.Join(module.Folder, "src", "test");
        if (!Directory.Exists(sources))
        {
            return [];
        }

        ClassPattern[] patterns = Patterns(module, options);
        var surefire = new SurefireSettings(module, options);
        return Directory
            .EnumerateFiles(sources, "*", SearchOption.AllDirectories)
            .Where(file => SourceExtensions.Contains(Path.GetExtension(file)))
            .Select(file => Path.ChangeExtension(Path.GetRelativePath(sources, file), null))
            .Select(path => path.Split(Path.DirectorySeparatorChar))
            .Where(names => names[0] != "resources")
            .Select(names => string.Join('.', names.Skip(1)))
            .Where(name => Array.Exists(patterns, pattern => pattern.Matches(name)) && !surefire.Picks(name));
    }

    /// <summary>Null where there are no such classes.</summary>
    public static string? Warning(IEnumerable<string> classes)
    {
        string[] names = [.. classes.Distinct().Order(StringComparer.Ordinal)];
        if (names.Length == 0)
        {
            return null;
        }

        return $"winnow runs 'mvn test', and so not Failsafe's integration tests: {Wording.Some(names)}; "
            + "run 'mvn verify' for them";
    }
}

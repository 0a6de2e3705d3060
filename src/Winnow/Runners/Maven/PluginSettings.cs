using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Winnow.Runners.Maven;

/// <summary>What a module's POMs and Maven's options say of one plugin.</summary>
internal sealed partial class PluginSettings(MavenModule module, MavenOptions options, string artifact)
{
    /// <summary>Properties may refer to each other in a circle.</summary>
    private const int MostSubstitutions = 8;

    /// <summary>The plugin's elements, nearest first, but for those in profiles that are off.</summary>
    public XElement[] Elements { get; } =
    [
        .. module
            .Poms.SelectMany(pom => pom.Descendants("plugin").OrderBy(IsManaged))
            .Where(plugin => plugin.Element("artifactId")?.Value.Trim() == artifact)
            .Where(plugin => IsActive(plugin, options) != false),
    ];

    /// <summary>Every setting of a parameter that may apply, nearest first.</summary>
    public IEnumerable<XElement> Settings(string parameter) =>
        Elements.Descendants("configuration").Elements(parameter);

    /// <summary>Whether a setting holds for every execution, whatever the machine.</summary>
    public static bool IsCertain(XElement setting) =>
        !setting.Ancestors("execution").Any() && !setting.Ancestors("profile").Any();

    /// <summary>The value in the POM, or else that of the parameter's property.</summary>
    public string? Value(string parameter, string property)
    {
        string? value = Settings(parameter).FirstOrDefault()?.Value.Trim() ?? Property(property);
        return string.IsNullOrEmpty(value) ? null : Filled(value);
    }

    /// <summary>The items of a list, which may also be written as one text.</summary>
    public IEnumerable<string> Items(XElement list) =>
        list.Elements().DefaultIfEmpty(list).Select(item => Filled(item.Value.Trim()));

    public string? Property(string name) =>
        name switch
        {
            "basedir" or "project.basedir" => module.Folder,
            "project.build.directory" => BuildSetting("directory") ?? Path.Join(module.Folder, "target"),
            _ => options.Property(name) ?? PropertyInPom(name),
        };

    /// <summary>A value of the <c>build</c> element.</summary>
    public string? BuildSetting(string name) => module.Poms.Elements("build").Elements(name).FirstOrDefault()?.Value;

    /// <summary>The text with the properties that are known put in.</summary>
    public string Filled(string text)
    {
        for (int round = 0; round < MostSubstitutions; round++)
        {
            text = Reference().Replace(text, match => Property(match.Groups["name"].Value) ?? match.Value);
        }

        return text;
    }

    private static bool IsManaged(XElement plugin) => plugin.Ancestors("pluginManagement").Any();

    /// <summary>Null for an element in a profile that depends on the machine.</summary>
    private static bool? IsActive(XElement element, MavenOptions options)
    {
        if (element.Ancestors("profile").FirstOrDefault() is not { } profile)
        {
            return true;
        }

        if (options.Activates(profile.Element("id")?.Value.Trim() ?? "") is { } named)
        {
            return named;
        }

        XElement[] conditions = [.. profile.Elements("activation").Elements()];
        return conditions.All(condition => IsUnmet(condition, options)) ? false : null;
    }

    private static bool IsUnmet(XElement condition, MavenOptions options)
    {
        if (condition.Name == "activeByDefault")
        {
            return condition.Value.Trim() != "true";
        }

        string? name = condition.Name == "property" ? condition.Element("name")?.Value.Trim() : null;
        bool isNegated = $"{name}{condition.Element("value")?.Value}".Contains('!');
        return name is not null && !isNegated && !name.Contains('.') && options.Property(name) is null;
    }

    [GeneratedRegex(@"\$\{(?<name>[^}]+)\}")]
    private static partial Regex Reference();

    private string? PropertyInPom(string name)
    {
        IEnumerable<XElement> lists = module.Poms.SelectMany(pom =>
            pom.Elements("profiles").Elements().Append(pom).Elements("properties")
        );
        IEnumerable<XElement> values = lists.Where(list => IsActive(list, options) == true).Elements();
        return values.FirstOrDefault(value => value.Name.LocalName == name)?.Value.Trim();
    }
}

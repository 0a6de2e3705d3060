using System.Text.RegularExpressions;
using Winnow.Processes;

namespace Winnow.Runners.Maven;

/// <summary>The properties and profiles that Maven is given, in .mvn/maven.config and on its command line.</summary>
internal sealed partial class MavenOptions
{
    private readonly Dictionary<string, string> _properties = [];

    /// <summary>Whether each named profile is switched on.</summary>
    private readonly Dictionary<string, bool> _profiles = [];

    public MavenOptions(Launch maven)
    {
        string file = Path.Join(maven.Folder, ".mvn", "maven.config");
        IEnumerable<string> lines = File.Exists(file) ? File.ReadAllLines(file) : [];
        IEnumerable<string> configured = lines.Where(line => !line.StartsWith('#')).SelectMany(line => line.Split());
        string words = string.Join('\n', [.. configured.Where(word => word.Length > 0), .. maven.Arguments]);
        foreach (Match property in PropertyOption().Matches(words))
        {
            Group value = property.Groups["value"];
            _properties[property.Groups["name"].Value] = value.Success ? value.Value.Trim('"') : "true";
        }

        foreach (string id in ProfileOption().Matches(words).SelectMany(ids => ids.Groups["ids"].Value.Split(',')))
        {
            _profiles[id.TrimStart('!', '-', '+', '?')] = !id.StartsWith('!') && !id.StartsWith('-');
        }
    }

    public string? Property(string name) => _properties.GetValueOrDefault(name);

    /// <summary>Null where the options do not name the profile.</summary>
    public bool? Activates(string profile) => _profiles.TryGetValue(profile, out bool active) ? active : null;

    [GeneratedRegex(@"^(-D\n?|--define[\n=])(?<name>[^=\n]+)(=(?<value>.*))?$", RegexOptions.Multiline)]
    private static partial Regex PropertyOption();

    [GeneratedRegex(@"^(-P\n?|--activate-profiles[\n=])(?<ids>.+)$", RegexOptions.Multiline)]
    private static partial Regex ProfileOption();
}

using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>Tells which keys Cargo's configuration may set. What they come to is asked of Cargo.</summary>
internal sealed class CargoConfig(CargoSettings settings, Agent agent)
{
    private static readonly string[] FileNames = ["config.toml", "config"];

    /// <summary>The folder in which Cargo keeps its own files.</summary>
    public string Home =>
        agent.Variable("CARGO_HOME")
        ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cargo");

    /// <summary>Whether a file, a variable or an argument may set a key whose last part is this.</summary>
    public bool MaySet(string key)
    {
        var variable = new Regex($"^(CARGO_.*_)?{key.ToUpperInvariant()}$");
        var setting = new Regex($@"\b({key}|include)[""']?\s*=|\[\[include");
        IEnumerable<string> names = Environment.GetEnvironmentVariables().Keys.Cast<string>();
        return settings.Arguments.Build.Exists(word => word.StartsWith("--config", StringComparison.Ordinal))
            || names.Concat(agent.Environment.Keys).Any(variable.IsMatch)
            || Files().Select(File.ReadAllText).Any(setting.IsMatch);
    }

    private IEnumerable<string> Files()
    {
        List<string> folders = [Home];
        for (string? above = settings.Cargo.Folder; above is not null; above = Path.GetDirectoryName(above))
        {
            folders.Add(Path.Join(above, ".cargo"));
        }

        return folders.SelectMany(folder => FileNames.Select(name => Path.Join(folder, name))).Where(File.Exists);
    }
}

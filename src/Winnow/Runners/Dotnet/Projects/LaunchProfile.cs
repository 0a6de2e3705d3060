using Winnow.Text;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>The profile in launchSettings.json with which <c>dotnet run</c> would start a project.</summary>
internal sealed record LaunchProfile(string? Arguments, Dictionary<string, string> Variables)
{
    public static LaunchProfile None { get; } = new(null, []);

    public static LaunchProfile Of(string project)
    {
        string file = Path.Join(Path.GetDirectoryName(project), "Properties", "launchSettings.json");
        if (!File.Exists(file))
        {
            return None;
        }

        JsonInput? profiles = JsonInput.Parse(File.ReadAllText(file), file)["profiles"];
        JsonInput? first = profiles?.Fields.Values.FirstOrDefault(profile => profile["commandName"]?.Text == "Project");
        Dictionary<string, string>? variables = first?["environmentVariables"]?.Fields.ToDictionary(
            variable => variable.Key,
            variable => Environment.ExpandEnvironmentVariables(variable.Value.Text)
        );
        return new LaunchProfile(first?["commandLineArgs"]?.Text, variables ?? []);
    }
}

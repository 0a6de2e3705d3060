using System.Text.Json;
using Winnow.Text;

namespace Winnow.Runners.Node;

/// <summary>What a package.json says.</summary>
internal sealed class NodePackage
{
    public const string FileName = "package.json";

    private readonly JsonElement _json;

    private NodePackage(JsonElement json) => _json = json;

    /// <summary>The names of its scripts, in the file's order.</summary>
    public IEnumerable<string> ScriptNames =>
        _json.Field("scripts") is { ValueKind: JsonValueKind.Object } scripts
            ? scripts.EnumerateObject().Select(script => script.Name)
            : [];

    /// <summary>Null where the folder has none that is JSON. Node's own tools say what is wrong with it.</summary>
    public static NodePackage? Read(string folder)
    {
        try
        {
            return new NodePackage(JsonElement.Parse(File.ReadAllText(Path.Join(folder, FileName))));
        }
        catch (Exception error) when (error is JsonException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>A warning if the folder has one that cannot be read, so that its suites go unseen.</summary>
    public static IEnumerable<string> WarnIfUnreadable(string folder)
    {
        if (File.Exists(Path.Join(folder, FileName)) && Read(folder) is null)
        {
            yield return $"{FileName} cannot be read as JSON, so any tests that it names are not taken in";
        }
    }

    /// <summary>Where npm has a script look for programs first, nearest first.</summary>
    public static IEnumerable<string> ProgramFolders(string root)
    {
        for (string? folder = root; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            string programs = Path.Join(folder, "node_modules", ".bin");
            if (Directory.Exists(programs))
            {
                yield return programs;
            }
        }
    }

    public string? Script(string name) => _json.Field("scripts").Text(name);

    public bool DependsOn(string package) =>
        _json.Field("devDependencies").Text(package) is not null
        || _json.Field("dependencies").Text(package) is not null;

    /// <summary>A field at the top, such as Jest's configuration. Undefined where it is absent.</summary>
    public JsonElement Field(string name) => _json.Field(name);

    /// <summary>Those of npm's variables that tests and configurations commonly read.</summary>
    public Dictionary<string, string> ScriptVariables()
    {
        var variables = new Dictionary<string, string>();
        foreach (string field in (string[])["name", "version"])
        {
            if (_json.Text(field) is { } value)
            {
                variables[$"npm_package_{field}"] = value;
            }
        }

        return variables;
    }
}

using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Runners.Dotnet.Mapping.Instrumenting;

namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>A program's .deps.json, which says what assemblies the runtime may load, and where each is from.</summary>
internal sealed class DepsFile
{
    public const string Extension = ".deps.json";

    /// <summary>Old adapters of xUnit read the file themselves, and find no test if it is written otherwise.</summary>
    private static readonly JsonSerializerOptions AsTheSdkWrites = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly JsonObject _root;
    private readonly JsonObject _libraries;
    private readonly JsonObject _target;

    /// <exception cref="InvalidDataException">It is not as the SDK writes it.</exception>
    public DepsFile(string path)
    {
        try
        {
            _root = JsonNode.Parse(File.ReadAllText(path))!.AsObject();
            _libraries = _root["libraries"]!.AsObject();
            _target = _root["targets"]![(string)_root["runtimeTarget"]!["name"]!]!.AsObject();
            ILookup<string?, string> byType = _libraries.ToLookup(
                each => (string?)each.Value!["type"],
                each => each.Key
            );
            Projects = [.. byType["project"].SelectMany(AssembliesOf)];
            References = [.. byType["reference"].SelectMany(AssembliesOf)];
            Packages = [.. byType["package"].Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is not (IOException or OutOfMemoryException))
        {
            throw new InvalidDataException($"{Path.GetFileName(path)} is not as the SDK writes it", error);
        }
    }

    /// <summary>The file names of the assemblies that projects make.</summary>
    public string[] Projects { get; }

    /// <summary>
    /// The file names of those that are referred to by path, be they a package's or the repository's.
    /// </summary>
    public string[] References { get; }

    /// <summary>Each package's name and version.</summary>
    public string[] Packages { get; }

    public void SaveWithProbe(string path)
    {
        const string Library = $"{ProbeCalls.Assembly}/1.0.0";
        var assemblies = new JsonObject { [$"{ProbeCalls.Assembly}.dll"] = new JsonObject() };
        _target[Library] = new JsonObject { ["runtime"] = assemblies };
        _libraries[Library] = new JsonObject
        {
            ["type"] = "project",
            ["serviceable"] = false,
            ["sha512"] = "",
        };
        File.WriteAllText(path, _root.ToJsonString(AsTheSdkWrites));
    }

    private IEnumerable<string> AssembliesOf(string library) =>
        (_target[library]?["runtime"]?.AsObject() ?? []).Select(assembly => Path.GetFileName(assembly.Key));
}

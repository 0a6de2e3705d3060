using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// The options that a project gives its test program, on the command line or in testconfig.json. A program in server
/// mode ignores some, and others would override winnow's selection, so those are kept apart.
/// </summary>
internal sealed partial class PlatformOptions
{
    private const string NoTestsExitCode = "8";
    private const string IgnoredCodesVariable = "TESTINGPLATFORM_EXITCODE_IGNORE";

    private readonly List<Option> _options = [];
    private readonly JsonElement _configured;

    /// <param name="module">The program.</param>
    /// <param name="commandLine">Its arguments, as one text.</param>
    /// <param name="folder">Its working directory.</param>
    /// <param name="typed">Further arguments, from winnow's command line.</param>
    public PlatformOptions(TestModule module, string? commandLine, string folder, params List<string> typed)
    {
        Folder = folder;
        foreach (string word in Words(commandLine ?? "").Concat(typed).SelectMany(ExpandResponseFile))
        {
            Add(word);
        }

        RefuseSecondFilter(module);
        string ownConfig = Path.ChangeExtension(module.Assembly, ".testconfig.json");
        _configured = ReadConfiguredOptions(FullPath("config-file") ?? ownConfig);
        if (Value("filter-uid") is not null)
        {
            throw new InputException(
                module.Project,
                "--filter-uid cannot be combined with winnow's selection",
                "use another filter"
            );
        }

        TreeFilter = Value("treenode-filter");
        _options.RemoveAll(option => option.Name == "treenode-filter");
        if (module.IsNUnit || module.IsMSTest)
        {
            RunSettings = FullPath("settings");
            Filter = module.IsNUnit ? Value("filter") : null;
            _options.RemoveAll(option => option.Name == "settings" || (module.IsNUnit && option.Name == "filter"));
        }
    }

    public string Folder { get; private set; }

    public Dictionary<string, string> Variables { get; init; } = [];

    /// <summary>The path of a .runsettings file, to which winnow adds.</summary>
    public string? RunSettings { get; }

    /// <summary>A filter for NUnit, in VSTest's language.</summary>
    public string? Filter { get; }

    /// <summary>A tree-node filter, which a program in server mode takes only with a request.</summary>
    public string? TreeFilter { get; }

    /// <summary>How many cases a whole run must have.</summary>
    public int LeastCases =>
        int.TryParse(Value("minimum-expected-tests"), CultureInfo.InvariantCulture, out int least) ? least : 0;

    /// <summary>Whether the options narrow the tests.</summary>
    private bool Filters =>
        TreeFilter is not null || Names.Any(name => name.StartsWith("filter", StringComparison.Ordinal));

    /// <summary>Whether the program may list no test though nothing is missing from it.</summary>
    public bool MayBeEmpty => Filters || IgnoresNoTests;

    /// <summary>Whether the program is told to pass if it has no test to run.</summary>
    public bool IgnoresNoTests
    {
        get
        {
            string? codes = Environment.GetEnvironmentVariable(IgnoredCodesVariable) ?? Value("ignore-exit-code");
            return codes?.Split(';').Contains(NoTestsExitCode) == true;
        }
    }

    /// <summary>The full paths of the configuration files that the options name.</summary>
    public IEnumerable<string> ConfigurationFiles =>
        new[] { FullPath("config-file"), FullPath("xunit-config-filename") }.OfType<string>();

    private IEnumerable<string> Names
    {
        get
        {
            IEnumerable<JsonProperty> configured =
                _configured.ValueKind == JsonValueKind.Object ? _configured.EnumerateObject() : [];
            return _options.Select(option => option.Name).Concat(configured.Select(option => option.Name));
        }
    }

    /// <summary>The same options with another working directory.</summary>
    public PlatformOptions StartingIn(string folder)
    {
        var moved = (PlatformOptions)MemberwiseClone();
        moved.Folder = folder;
        return moved;
    }

    /// <summary>The arguments to pass on, less the options of these names.</summary>
    public IEnumerable<string> Arguments(params string[] without) =>
        _options.Where(option => !without.Contains(option.Name)).SelectMany(option => option.Words);

    /// <summary>The first value of an option. The command line comes before testconfig.json.</summary>
    public string? Value(string name)
    {
        if (_options.FindLast(option => option.Name == name) is { } given)
        {
            return given.Words.ElementAtOrDefault(1)?.Trim('\'') ?? "";
        }

        JsonElement configured = _configured.Items(name).DefaultIfEmpty(_configured.Field(name)).First();
        return configured.ValueKind == JsonValueKind.Undefined ? null : configured.ToString();
    }

    /// <summary>Splits at white space outside double quotes.</summary>
    private static IEnumerable<string> Words(string text) =>
        Word().Matches(text).Select(word => Quote().Replace(word.Value, "").Replace("\\\"", "\""));

    private static JsonElement ReadConfiguredOptions(string file)
    {
        if (!File.Exists(file))
        {
            return default;
        }

        var lenient = new JsonDocumentOptions
        {
            CommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
        };
        try
        {
            return JsonElement.Parse(File.ReadAllText(file), lenient).Field("commandLineOptions");
        }
        catch (JsonException error)
        {
            throw new InputException(file, (error.LineNumber ?? 0) + 1, "this is not valid JSON", "correct the line");
        }
    }

    [GeneratedRegex("""(\\"|"(\\"|[^"])*"|\S)+""")]
    private static partial Regex Word();

    [GeneratedRegex("(?<!\\\\)\"")]
    private static partial Regex Quote();

    [GeneratedRegex("^--(?<name>[^=:]+)([=:](?<value>.*))?$", RegexOptions.Singleline)]
    private static partial Regex OptionWord();

    private IEnumerable<string> ExpandResponseFile(string word)
    {
        if (!word.StartsWith('@') || !File.Exists(Path.Combine(Folder, word[1..])))
        {
            return [word];
        }

        IEnumerable<string> lines = File.ReadLines(Path.Combine(Folder, word[1..]));
        return lines.Where(line => !line.TrimStart().StartsWith('#')).SelectMany(Words);
    }

    /// <summary>The program would refuse them too, but it does not see those that winnow applies itself.</summary>
    private void RefuseSecondFilter(TestModule module)
    {
        foreach (string name in (string[])["filter", "treenode-filter"])
        {
            if (_options.Count(option => option.Name == name) > 1)
            {
                throw new InputException(
                    module.Project,
                    $"--{name} is given twice, by the project or after --, and a test program takes only one",
                    "join the two filters"
                );
            }
        }
    }

    private void Add(string word)
    {
        Match option = OptionWord().Match(word);
        if (option.Success)
        {
            string name = option.Groups["name"].Value;
            IEnumerable<string> values = option.Groups["value"].Captures.Select(value => value.Value);
            _options.Add(new Option(name.ToLowerInvariant(), [$"--{name}", .. values]));
        }
        else if (_options.Count > 0)
        {
            _options[^1].Words.Add(word);
        }
        else
        {
            _options.Add(new Option("", [word]));
        }
    }

    private string? FullPath(string name) =>
        Value(name) is { Length: > 0 } path ? Path.GetFullPath(path.Replace('\\', '/'), Folder) : null;

    /// <param name="Name">Its name, with no dashes.</param>
    /// <param name="Words">The option and its values.</param>
    private sealed record Option(string Name, List<string> Words);
}

namespace Winnow.Runners.Dotnet.Arguments;

/// <summary>The typed options that <c>dotnet test</c> hands to the build.</summary>
internal sealed class BuildOptions
{
    private const string Runtime = "--runtime";
    private const string Architecture = "--arch";
    private const string System = "--os";

    /// <summary>The options that <c>dotnet build</c> takes only once, with their values.</summary>
    private static readonly SingleOption[] Singles =
    [
        new("--configuration", "-c", "Configuration"),
        new("--framework", "-f", "TargetFramework"),
        new(Runtime, "-r", "RuntimeIdentifier") { Rivals = [Architecture, System] },
        new(Architecture, "-a") { Rivals = [Runtime] },
        new(System) { Rivals = [Runtime] },
        new("--output", "-o", "OutputPath") { IsPath = true },
        new("--artifacts-path", Property: "ArtifactsPath") { IsPath = true },
        new("--verbosity", "-v"),
    ];

    private static readonly string[] Flags = ["--no-restore", "--disable-build-servers"];

    private static readonly string[] MSBuildSwitches =
    [
        .. "p property rp restoreproperty m maxcpucount nr nodereuse low lowpriority".Split(' '),
        .. "bl binarylogger fl filelogger flp fileloggerparameters clp consoleloggerparameters".Split(' '),
        .. "tl terminallogger err warnaserror noerr warnnotaserror nowarn warnasmessage".Split(' '),
        .. "nologo v verbosity".Split(' '),
    ];

    private readonly List<string> _arguments = [];

    /// <summary>The long names of the options that those of winnow.toml must make way for.</summary>
    private readonly HashSet<string> _replaced = [];

    private readonly HashSet<string> _properties = new(StringComparer.OrdinalIgnoreCase);

    public static bool IsForMSBuild(OptionWord option) => MSBuildSwitches.Contains(option.Switch);

    /// <summary>Takes an option if it is for the build.</summary>
    /// <param name="option">The option that was just read.</param>
    /// <param name="reader">Has its value.</param>
    /// <param name="folder">Where relative paths start.</param>
    public bool TryTake(OptionWord option, ArgumentReader reader, string folder)
    {
        if (SingleNamed(option.Name) is { } single)
        {
            string value = reader.ValueOf(option);
            _arguments.AddRange(single.Name, single.IsPath ? Path.GetFullPath(value, folder) : value);
            _replaced.UnionWith([single.Name, .. single.Rivals]);
        }
        else if (IsProperty(option))
        {
            TakeProperties(reader.ValueOf(option));
        }
        else if (Flags.Contains(option.Name) || IsForMSBuild(option))
        {
            _arguments.Add(option.Word);
            _replaced.Add(option.Name);
        }
        else
        {
            return false;
        }

        return true;
    }

    public bool SetsProperty(string name) => _properties.Contains(name);

    /// <summary>The arguments of winnow.toml that no typed one replaces, and then the typed ones.</summary>
    public string[] Over(string[] configured)
    {
        var kept = new List<string>();
        var reader = new ArgumentReader(configured);
        while (reader.Next() is { } word)
        {
            if (OptionWord.Of(word) is not { } option || !IsReplaced(option))
            {
                kept.Add(word);
            }
            else if (SingleNamed(option.Name) is not null)
            {
                reader.ValueOf(option);
            }
        }

        return [.. kept, .. _arguments];
    }

    private static bool IsProperty(OptionWord option) => option.Switch is "p" or "property";

    private static SingleOption? SingleNamed(string name) =>
        Array.Find(Singles, single => single.Name == name || single.Alias == name);

    private static SingleOption? SingleThatSets(string property) =>
        Array.Find(Singles, single => property.Equals(single.Property, StringComparison.OrdinalIgnoreCase));

    private static string[] NamesIn(string assignments) =>
        [.. assignments.Split(';', ',').Where(part => part.Contains('=')).Select(part => part.Split('=')[0].Trim())];

    private void TakeProperties(string assignments)
    {
        _arguments.Add($"-p:{assignments}");
        foreach (string name in NamesIn(assignments))
        {
            _properties.Add(name);
            if (SingleThatSets(name) is { } single)
            {
                _replaced.UnionWith([single.Name, .. single.Rivals]);
            }
        }
    }

    /// <summary>Other properties may stay, because MSBuild takes the last value of each.</summary>
    private bool IsReplaced(OptionWord option)
    {
        if (IsProperty(option))
        {
            return NamesIn(option.Value ?? "") is [string only]
                && SingleThatSets(only) is { } single
                && _replaced.Contains(single.Name);
        }

        return _replaced.Contains(SingleNamed(option.Name)?.Name ?? option.Name);
    }

    /// <param name="Name">Its long name.</param>
    /// <param name="Alias">Its short one.</param>
    /// <param name="Property">The MSBuild property that it sets.</param>
    private sealed record SingleOption(string Name, string? Alias = null, string? Property = null)
    {
        /// <summary>The options that it cannot be combined with.</summary>
        public string[] Rivals { get; init; } = [];

        public bool IsPath { get; init; }
    }
}

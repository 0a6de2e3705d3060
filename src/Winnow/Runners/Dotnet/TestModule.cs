using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet;

/// <summary>A built test assembly: one project for one target framework.</summary>
/// <param name="Project">The project's full path.</param>
/// <param name="Assembly">The assembly's full path.</param>
/// <param name="Framework">Its target framework moniker.</param>
internal sealed record TestModule(string Project, string Assembly, string Framework)
{
    /// <summary>The path of its .runsettings file.</summary>
    public string? RunSettings { get; init; }

    /// <summary>Its filter in VSTest's language, beside any in its run settings.</summary>
    public string? Filter { get; init; }

    /// <summary>Whether the command line has a filter, in any language.</summary>
    public bool HasTypedFilter { get; init; }

    /// <summary>The variables that the command line sets for its tests.</summary>
    public Dictionary<string, string> Variables { get; init; } = [];

    /// <summary>Where its listing may be kept for later runs.</summary>
    public string? ListingFile { get; init; }

    /// <summary>Its target framework as projects and <c>-f</c> name it.</summary>
    public required string ShortFramework { get; init; }

    /// <summary>Whether the project's target frameworks must not run side by side.</summary>
    public bool FrameworksInTurn { get; init; }

    /// <summary>The folder of the solution that it was built in, if any.</summary>
    public string? SolutionFolder { get; init; }

    /// <summary>
    /// For the full path of each file that the build copies to its folder, that of the file's source.
    /// </summary>
    public Dictionary<string, string> CopiedFiles { get; init; } = [];

    public required VsTestOptions VsTest { get; init; }

    /// <summary>Null where <c>dotnet test</c> would use VSTest for it, and not Microsoft.Testing.Platform.</summary>
    public PlatformOptions? Platform { get; init; }

    /// <summary>What messages call it.</summary>
    public string Title => $"{Name} ({ShortFramework})";

    public string Name => Path.GetFileName(Assembly);

    public string Folder => Path.GetDirectoryName(Assembly)!;

    /// <summary>How to start it as a program.</summary>
    public string[] Command
    {
        get
        {
            if (NeedsMono)
            {
                return ["mono", Assembly];
            }

            return Assembly.EndsWith(".exe", StringComparison.OrdinalIgnoreCase) ? [Assembly] : ["dotnet", Assembly];
        }
    }

    public bool NeedsMono => IsNetFramework && !OperatingSystem.IsWindows();

    public bool HasVsTestHost => Has(Assembly, "testhost.dll") || IsNetFramework;

    public bool HasVsTestAdapter
    {
        get
        {
            var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
            return Directory.GetFiles(Folder, "*TestAdapter.dll", anyCase).Length > 0;
        }
    }

    public bool IsNUnit { get; } = Has(Assembly, "NUnit3.TestAdapter.dll");

    public bool IsXunit3 { get; } = Has(Assembly, "xunit.v3.core.dll");

    public bool IsXunit => IsXunit3 || IsXunit2;

    /// <summary>
    /// Whether it may be asked to stop. Of the others, NUnit cuts a running test off, a program on
    /// Microsoft.Testing.Platform drops that test's result, and on VSTest the rest go on to the end of the class.
    /// </summary>
    public bool StopsBetweenTests => Platform is null && IsXunit && !IsXunit3;

    public bool IsTUnit { get; } = Has(Assembly, "TUnit.Engine.dll");

    public bool IsMSTest =>
        Has(Assembly, "MSTest.TestAdapter.dll")
        || Has(Assembly, "Microsoft.VisualStudio.TestPlatform.MSTest.TestAdapter.dll");

    public bool IsNetFramework => Framework.StartsWith(".NETFramework", StringComparison.Ordinal);

    private bool IsXunit2 { get; } = Has(Assembly, "xunit.core.dll");

    /// <summary>The variables that its tests get on an agent.</summary>
    public Dictionary<string, string> VariablesOn(Agent agent)
    {
        Dictionary<string, string> variables = new(Platform?.Variables ?? []);
        foreach ((string name, string value) in Launch.Variables(agent).Concat(Variables))
        {
            variables[name] = value;
        }

        return variables;
    }

    /// <summary>The same module in a copy of its folder.</summary>
    public TestModule MovedTo(string folder) =>
        this with
        {
            Assembly = Path.Join(folder, Name),
            ListingFile = null,
            Platform = Platform?.Folder == Folder ? Platform.StartingIn(folder) : Platform,
        };

    private static bool Has(string assembly, string file) =>
        File.Exists(Path.Join(Path.GetDirectoryName(assembly), file));
}

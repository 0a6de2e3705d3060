using System.Text.RegularExpressions;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>The MSBuild properties that FindTestModules.targets wrote for one test assembly.</summary>
internal sealed partial class ModuleFile
{
    private const string BackslashMark = "{backslash}";

    private readonly Dictionary<string, string> _properties = [];

    public ModuleFile(string path)
    {
        foreach (string property in PropertyMark().Split(File.ReadAllText(path).Replace(BackslashMark, "\\")))
        {
            if (property.Split('=', count: 2, StringSplitOptions.TrimEntries) is [string name, not "" and var value])
            {
                _properties[name] = value;
            }
        }
    }

    public string Project => _properties["MSBuildProjectFullPath"];

    public TestModule ToModule(DotnetSettings settings, bool platformWanted)
    {
        var module = new TestModule(Project, _properties["TargetPath"], _properties["TargetFrameworkMoniker"])
        {
            ShortFramework = Text("TargetFramework") ?? _properties["TargetFrameworkMoniker"],
            RunSettings = settings.RunSettings ?? FullPath("VSTestSetting") ?? FullPath("RunSettingsFilePath"),
            Filter = Text("VSTestTestCaseFilter"),
            FrameworksInTurn = Has("TestTfmsInParallel", "false"),
            SolutionFolder = Text("SolutionDir") is { } folder && Directory.Exists(folder) ? folder : null,
            CopiedFiles = ReadCopiedFiles(),
            VsTest = ReadVsTestOptions(),
        };
        if (!UsesPlatform(module, platformWanted))
        {
            return module;
        }

        PlatformOptions options = ReadPlatformOptions(module, platformWanted);
        return module with
        {
            Platform = options,
            RunSettings = settings.RunSettings ?? options.RunSettings ?? module.RunSettings,
            Filter = RunSettings.Both(module.Filter, options.Filter),
        };
    }

    [GeneratedRegex(@"^[ \t]*winnow:", RegexOptions.Multiline)]
    private static partial Regex PropertyMark();

    /// <summary>
    /// A module that can run on Microsoft.Testing.Platform does, if that is asked for or VSTest cannot run it.
    /// </summary>
    private bool UsesPlatform(TestModule module, bool platformWanted)
    {
        if (!Has("IsTestingPlatformApplication", "true"))
        {
            return false;
        }

        bool askedFor = platformWanted || Has("TestingPlatformDotnetTestSupport", "true");
        return askedFor || !module.HasVsTestHost || !module.HasVsTestAdapter;
    }

    private Dictionary<string, string> ReadCopiedFiles()
    {
        string output = Path.GetDirectoryName(_properties["TargetPath"])!;
        var copied = new Dictionary<string, string>();
        foreach (string item in Items("CopiedFiles"))
        {
            if (item.Split('|') is [string source, not "" and var target])
            {
                copied[Path.GetFullPath(target.Replace('\\', '/'), output)] = FromProject(source);
            }
        }

        return copied;
    }

    private VsTestOptions ReadVsTestOptions() =>
        new()
        {
            AdapterPaths = [.. AdapterPaths()],
            Loggers = Items("VSTestLogger"),
            Collectors = Items("VSTestCollect"),
            Overrides = Items("VSTestCLIRunSettings"),
            ResultsDirectory = FullPath("VSTestResultsDirectory"),
            HangTimeout = Text("VSTestBlameHangTimeout"),
            CoverletInBuild = Has("CollectCoverage", "true") && Text("CoverletOutputFormat") is not null,
        };

    private IEnumerable<string> AdapterPaths() =>
        Items("VSTestTestAdapterPath").Concat(Items("TraceDataCollectorDirectoryPath")).Select(FromProject);

    /// <summary>Where global.json asks for the platform, dotnet test starts a module as dotnet run does.</summary>
    private PlatformOptions ReadPlatformOptions(TestModule module, bool likeDotnetRun)
    {
        string? own = Text("TestingPlatformCommandLineArguments");
        if (!likeDotnetRun)
        {
            return new PlatformOptions(module, own, module.Folder);
        }

        var profile = LaunchProfile.Of(Project);
        string arguments = $"{Text("StartArguments")} {own} {profile.Arguments}";
        return new PlatformOptions(module, arguments, FullPath("RunWorkingDirectory") ?? module.Folder)
        {
            Variables = profile.Variables,
        };
    }

    private string? Text(string name) => _properties.GetValueOrDefault(name);

    private bool Has(string name, string value) => value.Equals(Text(name), StringComparison.OrdinalIgnoreCase);

    private string[] Items(string name) =>
        Text(name)?.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries) ?? [];

    private string? FullPath(string name) => Text(name) is { } path ? FromProject(path) : null;

    private string FromProject(string path) =>
        Path.GetFullPath(path.Replace('\\', '/'), Path.GetDirectoryName(Project)!);
}

using System.Text.RegularExpressions;
using Winnow.Runners.Dotnet.Arguments;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>The MSBuild properties that FindTestModules.targets wrote for one test assembly.</summary>
internal sealed partial class ModuleFile
{
    private const string BackslashMark = "{backslash}";
    private const string ListingFileName = "winnow.listing";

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

    public string Assembly => _properties["TargetPath"];

    /// <summary>True where no restore has said whether it is a test project. No other property is then known.</summary>
    public bool IsUnrestored => Has("Unrestored", "true");

    public TestModule ToModule(DotnetSettings settings, bool platformWanted)
    {
        var module = new TestModule(Project, Assembly, _properties["TargetFrameworkMoniker"])
        {
            ShortFramework = Text("TargetFramework") ?? _properties["TargetFrameworkMoniker"],
            RunSettings = settings.RunSettings ?? FullPath("VSTestSetting") ?? FullPath("RunSettingsFilePath"),
            Filter = Text("VSTestTestCaseFilter"),
            HasTypedFilter = settings.Typed.Filters,
            Variables = settings.Typed.Variables,
            ListingFile = FullPath("IntermediateOutputPath") is { } obj ? Path.Join(obj, ListingFileName) : null,
            FrameworksInTurn = Has("TestTfmsInParallel", "false"),
            SolutionFolder = Text("SolutionDir") is { } folder && Directory.Exists(folder) ? folder : null,
            CopiedFiles = ReadCopiedFiles(),
            VsTest = ReadVsTestOptions(),
        };
        if (!UsesPlatform(module, platformWanted))
        {
            return TypedModule.OnVsTest(module, settings.Typed);
        }

        PlatformOptions options = ReadPlatformOptions(module, settings.Typed, platformWanted);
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
        string output = Path.GetDirectoryName(Assembly)!;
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
            Blame = Text("VSTestBlameHangTimeout") is { } timeout
                ? new BlameOptions
                {
                    OnHang = true,
                    HangTimeout = timeout,
                    HangDump = "None",
                }
                : null,
            CoverletInBuild = Has("CollectCoverage", "true") && Text("CoverletOutputFormat") is not null,
        };

    private IEnumerable<string> AdapterPaths() =>
        Items("VSTestTestAdapterPath").Concat(Items("TraceDataCollectorDirectoryPath")).Select(FromProject);

    /// <summary>Where global.json asks for the platform, dotnet test starts a module as dotnet run does.</summary>
    private PlatformOptions ReadPlatformOptions(TestModule module, TestArguments typed, bool likeDotnetRun)
    {
        string? own = Text("TestingPlatformCommandLineArguments");
        List<string> added = TypedModule.ForPlatform(module, typed);
        if (!likeDotnetRun)
        {
            return new PlatformOptions(module, own, module.Folder, added);
        }

        LaunchProfile profile = typed.NoLaunchProfile ? LaunchProfile.None : LaunchProfile.Of(Project);
        string? ofProfile = typed.NoLaunchProfileArguments ? null : profile.Arguments;
        string arguments = $"{Text("StartArguments")} {own} {ofProfile}";
        return new PlatformOptions(module, arguments, FullPath("RunWorkingDirectory") ?? module.Folder, added)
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

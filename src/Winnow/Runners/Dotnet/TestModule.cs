using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>A built test assembly: one project for one target framework.</summary>
/// <param name="Project">The project's full path.</param>
/// <param name="Assembly">The assembly's full path.</param>
/// <param name="Framework">Its target framework moniker.</param>
internal sealed record TestModule(string Project, string Assembly, string Framework)
{
    /// <summary>Whether <c>dotnet test</c> would use Microsoft.Testing.Platform for it, and not VSTest.</summary>
    public bool UsesPlatform { get; init; }

    public string? RunSettings { get; init; }

    /// <summary>The project's own test filter.</summary>
    public string? Filter { get; init; }

    public string Name => Path.GetFileName(Assembly);

    public string Folder => Path.GetDirectoryName(Assembly)!;

    public bool HasVsTestHost => Has("testhost.dll") || Framework.StartsWith(".NETFramework", StringComparison.Ordinal);

    public bool IsNUnit => Has("NUnit3.TestAdapter.dll");

    public bool IsXunit3 => Has("xunit.v3.core.dll");

    /// <summary>How to start it as a program.</summary>
    public string[] Command =>
        Assembly.EndsWith(".exe", StringComparison.OrdinalIgnoreCase) ? [Assembly] : ["dotnet", Assembly];

    public bool IsMSTest =>
        Has("MSTest.TestAdapter.dll") || Has("Microsoft.VisualStudio.TestPlatform.MSTest.TestAdapter.dll");

    /// <summary>Builds the project or solution, and has MSBuild say which test assemblies that made.</summary>
    public static async Task<List<TestModule>> BuildAsync(
        DotnetSettings settings,
        Scratch scratch,
        CancellationToken cancel
    )
    {
        // An import newer than a project's output would make every build a full one.
        string targets = scratch.Unpack("FindTestModules.targets");
        File.SetLastWriteTimeUtc(targets, new DateTime(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc));
        string[] build =
        [
            "dotnet",
            "build",
            settings.Project,
            "--nologo",
            "--verbosity",
            "quiet",
            "-clp:ErrorsOnly",
            $"-p:CustomAfterDirectoryBuildTargets={targets}",
            .. settings.BuildArguments,
        ];
        await using (ChildProcess child = ChildProcess.Start(new Launch(build, settings.Root)))
        {
            if (await child.WaitAsync(cancel) is not 0 and int code)
            {
                throw new RunnerException($"the build failed with exit code {code}", child.Output.ToString());
            }
        }

        bool solution = Path.GetExtension(settings.Project).StartsWith(".sln", StringComparison.OrdinalIgnoreCase);
        bool platformWanted =
            GlobalJsonWantsPlatform(settings.Root) || GlobalJsonWantsPlatform(Path.GetDirectoryName(settings.Project)!);
        return
        [
            .. Directory
                .GetFiles(scratch.Folder, "*.module")
                .Select(file => Read(file, settings, platformWanted))
                .Where(module =>
                    solution
                    || Path.GetFileName(module.Project)
                        .Equals(Path.GetFileName(settings.Project), StringComparison.OrdinalIgnoreCase)
                )
                .DistinctBy(module => module.Assembly)
                .OrderBy(module => module.Assembly, StringComparer.Ordinal),
        ];
    }

    private static TestModule Read(string file, DotnetSettings settings, bool platformWanted)
    {
        Dictionary<string, string> values = File.ReadLines(file)
            .Select(line => line.Split('=', 2))
            .Where(pair => pair is [_, not ""])
            .ToDictionary(pair => pair[0], pair => pair[1]);
        bool Set(string key) => "true".Equals(values.GetValueOrDefault(key), StringComparison.OrdinalIgnoreCase);
        var module = new TestModule(values["project"], values["assembly"], values["framework"]);
        return module with
        {
            UsesPlatform =
                Set("platform")
                && (
                    platformWanted
                    || Set("bridged")
                    || !module.HasVsTestHost
                    || Directory
                        .GetFiles(
                            module.Folder,
                            "*TestAdapter.dll",
                            new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }
                        )
                        .Length == 0
                ),
            RunSettings = settings.RunSettings
                ?? (
                    values.TryGetValue("settings", out string? path)
                        ? Path.GetFullPath(path.Replace('\\', '/'), Path.GetDirectoryName(module.Project)!)
                        : null
                ),
            Filter = values.GetValueOrDefault("filter"),
        };
    }

    private static bool GlobalJsonWantsPlatform(string folder)
    {
        string file = Path.Join(folder, "global.json");
        if (!File.Exists(file))
        {
            return Path.GetDirectoryName(folder) is { } parent && GlobalJsonWantsPlatform(parent);
        }

        try
        {
            var lenient = new JsonDocumentOptions
            {
                CommentHandling = JsonCommentHandling.Skip,
                AllowTrailingCommas = true,
            };
            return "Microsoft.Testing.Platform".Equals(
                JsonElement.Parse(File.ReadAllText(file), lenient).Field("test").Text("runner"),
                StringComparison.OrdinalIgnoreCase
            );
        }
        catch (JsonException error)
        {
            throw new InputException(file, (error.LineNumber ?? 0) + 1, "this is not valid JSON", "correct the line");
        }
    }

    private bool Has(string file) => File.Exists(Path.Join(Folder, file));
}

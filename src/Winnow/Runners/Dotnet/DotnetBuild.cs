using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// Builds the project or solution, and has MSBuild say which test assemblies that made. FindTestModules.targets is
/// imported into each project, and writes a .module file beside itself for each of them.
/// </summary>
internal static class DotnetBuild
{
    /// <summary>
    /// The date that the import is given. One newer than a project's output would make every build a full one.
    /// </summary>
    private static readonly DateTime LongAgo = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Builds, and returns the test modules in the order of their paths.</summary>
    public static async Task<List<TestModule>> RunAsync(
        DotnetSettings settings,
        Scratch scratch,
        CancellationToken cancel
    )
    {
        string targets = scratch.Unpack("FindTestModules.targets");
        File.SetLastWriteTimeUtc(targets, LongAgo);
        await BuildAsync(settings, targets, cancel);

        string projectFolder = Path.GetDirectoryName(settings.Project)!;
        bool platformWanted = GlobalJsonWantsPlatform(settings.Root) || GlobalJsonWantsPlatform(projectFolder);
        IEnumerable<TestModule> modules = Directory
            .GetFiles(scratch.Folder, "*.module")
            .Select(file => ReadModule(file, settings, platformWanted))
            .Where(module => WasAskedFor(module, settings.Project))
            .DistinctBy(module => module.Assembly);
        return [.. modules.OrderBy(module => module.Assembly, StringComparer.Ordinal)];
    }

    private static async Task BuildAsync(DotnetSettings settings, string targets, CancellationToken cancel)
    {
        string[] command =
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
        await using ChildProcess build = ChildProcess.Start(new Launch(command, settings.Root));
        int code = await build.WaitAsync(cancel);
        if (code != 0)
        {
            throw new RunnerException($"the build failed with exit code {code}", build.Output.ToString());
        }
    }

    /// <summary>A solution stands for all its test projects, but a project not for those that it refers to.</summary>
    private static bool WasAskedFor(TestModule module, string project)
    {
        bool isSolution = Path.GetExtension(project).StartsWith(".sln", StringComparison.OrdinalIgnoreCase);
        return isSolution
            || Path.GetFileName(module.Project).Equals(Path.GetFileName(project), StringComparison.OrdinalIgnoreCase);
    }

    private static TestModule ReadModule(string file, DotnetSettings settings, bool platformWanted)
    {
        Dictionary<string, string> properties = ReadProperties(file);
        var module = new TestModule(properties["project"], properties["assembly"], properties["framework"]);
        return module with
        {
            UsesPlatform = UsesPlatform(module, properties, platformWanted),
            RunSettings = settings.RunSettings ?? OwnRunSettings(module, properties),
            Filter = properties.GetValueOrDefault("filter"),
        };
    }

    /// <summary>Reads lines of <c>name=value</c>, and leaves out those with no value.</summary>
    private static Dictionary<string, string> ReadProperties(string file)
    {
        var properties = new Dictionary<string, string>();
        foreach (string line in File.ReadLines(file))
        {
            if (line.Split('=', count: 2) is [string name, string value] && value != "")
            {
                properties.Add(name, value);
            }
        }

        return properties;
    }

    /// <summary>
    /// A module that can run on Microsoft.Testing.Platform does, if that is asked for or VSTest cannot run it.
    /// </summary>
    private static bool UsesPlatform(TestModule module, Dictionary<string, string> properties, bool platformWanted)
    {
        if (!IsTrue(properties, "platform"))
        {
            return false;
        }

        bool askedFor = platformWanted || IsTrue(properties, "bridged");
        return askedFor || !module.HasVsTestHost || !module.HasVsTestAdapter;
    }

    private static bool IsTrue(Dictionary<string, string> properties, string name) =>
        string.Equals(properties.GetValueOrDefault(name), "true", StringComparison.OrdinalIgnoreCase);

    private static string? OwnRunSettings(TestModule module, Dictionary<string, string> properties)
    {
        if (!properties.TryGetValue("settings", out string? path))
        {
            return null;
        }

        return Path.GetFullPath(path.Replace('\\', '/'), Path.GetDirectoryName(module.Project)!);
    }

    /// <summary>Whether the nearest global.json, in this folder or above it, names that runner.</summary>
    private static bool GlobalJsonWantsPlatform(string folder)
    {
        string file = Path.Join(folder, "global.json");
        if (!File.Exists(file))
        {
            return Path.GetDirectoryName(folder) is { } parent && GlobalJsonWantsPlatform(parent);
        }

        var lenient = new JsonDocumentOptions
        {
            CommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
        };
        try
        {
            JsonElement json = JsonElement.Parse(File.ReadAllText(file), lenient);
            string? runner = json.Field("test").Text("runner");
            return string.Equals(runner, "Microsoft.Testing.Platform", StringComparison.OrdinalIgnoreCase);
        }
        catch (JsonException error)
        {
            long line = (error.LineNumber ?? 0) + 1;
            throw new InputException(file, line, "this is not valid JSON", "correct the line");
        }
    }
}

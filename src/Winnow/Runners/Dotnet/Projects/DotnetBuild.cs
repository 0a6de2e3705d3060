using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>
/// Builds projects and solutions, and has MSBuild say which test assemblies that made. FindTestModules.targets is
/// imported into each project, and writes a .module file beside itself for each of them.
/// </summary>
internal static class DotnetBuild
{
    public const string TargetsFile = "FindTestModules.targets";

    private const string OnlyTestProjects = "-t:_WinnowBuildTests";
    private const string OnlyFind = "-t:_WinnowFindBuilt";
    private const string NoSuchTarget = "MSB4057";

    /// <summary>
    /// The date that the import is given. One newer than a project's output would make every build a full one.
    /// </summary>
    private static readonly DateTime LongAgo = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Builds, unless it is told not to, and returns the test modules in the order of their paths.</summary>
    /// <param name="settings">What to build, and how.</param>
    /// <param name="scratch">Takes the import.</param>
    /// <param name="maps">Whether <see cref="TestModule.CopiedFiles"/> is needed.</param>
    /// <param name="cancel">Stops it.</param>
    public static async Task<List<TestModule>> RunAsync(
        DotnetSettings settings,
        Scratch scratch,
        bool maps,
        CancellationToken cancel
    )
    {
        string targets = scratch.Unpack(TargetsFile);
        File.SetLastWriteTimeUtc(targets, LongAgo);
        var modules = new List<TestModule>();
        foreach (string project in settings.Projects)
        {
            bool platformWanted =
                GlobalJsonWantsPlatform(settings.Root) || GlobalJsonWantsPlatform(Path.GetDirectoryName(project)!);
            List<string> command = Command(project, settings, targets);
            command.AddRange(
                settings.Typed.NoBuild ? FindingOnly(project, maps) : Building(project, settings, platformWanted)
            );
            await BuildAsync(command, settings, cancel);
            IEnumerable<ModuleFile> found = TakeModuleFiles(scratch).Where(file => WasAskedFor(file.Project, project));
            modules.AddRange(found.Select(file => ModuleOf(file, settings, platformWanted)).OfType<TestModule>());
        }

        return
        [
            .. modules.DistinctBy(module => module.Assembly).OrderBy(module => module.Assembly, StringComparer.Ordinal),
        ];
    }

    /// <summary>Whether the nearest global.json, in this folder or above it, names that runner.</summary>
    public static bool GlobalJsonWantsPlatform(string folder)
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

    private static List<string> Command(string project, DotnetSettings settings, string targets)
    {
        List<string> command = ["dotnet", "build", project, "--nologo"];
        if (!settings.ChoosesVerbosity)
        {
            command.AddRange("--verbosity", "quiet", "-clp:ErrorsOnly");
        }

        command.Add($"-p:CustomAfterDirectoryBuildTargets={targets}");
        command.Add($"-p:CustomAfterMicrosoftCommonCrossTargetingTargets={targets}");
        command.AddRange(settings.BuildArguments);
        return command;
    }

    private static string[] Building(string project, DotnetSettings settings, bool platformWanted)
    {
        // On Microsoft.Testing.Platform, dotnet test builds the whole solution.
        bool buildsAll = platformWanted && !settings.ChoosesFramework;
        return SolutionFile.IsSolution(project) && !buildsAll ? [OnlyTestProjects] : [];
    }

    private static string[] FindingOnly(string project, bool maps)
    {
        if (IsTraversal(project))
        {
            throw new InputException(
                project,
                "--no-build cannot find the tests of a traversal project",
                "name a solution or a test project, or let winnow build"
            );
        }

        string[] finding = [OnlyFind, "--no-restore", "-p:BuildProjectReferences=false"];
        return maps ? [.. finding, "-p:_WinnowBeforeFind=GetCopyToOutputDirectoryItems"] : finding;
    }

    private static async Task BuildAsync(List<string> command, DotnetSettings settings, CancellationToken cancel)
    {
        // A build may read the typed variables, as it does under dotnet test.
        var launch = new Launch(command, settings.Root) { Environment = settings.Typed.Variables };
        await using ChildProcess build = ChildProcess.Start(launch);
        int code = await build.WaitAsync(cancel);
        if (code == 0)
        {
            return;
        }

        // Some kinds of project import nothing from outside, and so lack the target.
        string output = build.Output.ToString();
        if (output.Contains(NoSuchTarget, StringComparison.Ordinal) && command.Remove(OnlyTestProjects))
        {
            await BuildAsync(command, settings, cancel);
            return;
        }

        string step = settings.Typed.NoBuild ? "reading the projects for --no-build" : "the build";
        throw new RunnerException($"{step} failed with exit code {code}", output);
    }

    private static List<ModuleFile> TakeModuleFiles(Scratch scratch)
    {
        string[] paths = Directory.GetFiles(scratch.Folder, "*.module");
        List<ModuleFile> files = [.. paths.Select(path => new ModuleFile(path))];
        Array.ForEach(paths, File.Delete);
        return files;
    }

    /// <summary>Null for a project that was never restored, and that does not seem to hold tests.</summary>
    private static TestModule? ModuleOf(ModuleFile file, DotnetSettings settings, bool platformWanted)
    {
        if (file.IsUnrestored)
        {
            return ProjectChoice.LooksLikeTestProject(file.Project, settings.Root)
                ? throw NotBuilt(file.Project)
                : null;
        }

        if (settings.Typed.NoBuild && !File.Exists(file.Assembly))
        {
            throw NotBuilt(file.Assembly);
        }

        return file.ToModule(settings, platformWanted);
    }

    private static InputException NotBuilt(string file) =>
        new(file, "this has not been built", "build it with the same configuration first, or leave out --no-build");

    private static bool IsTraversal(string project) => Path.GetExtension(project) == ".proj";

    /// <summary>
    /// A solution or a traversal project stands for all its test projects, but a project not for those that it refers
    /// to.
    /// </summary>
    private static bool WasAskedFor(string built, string asked) =>
        SolutionFile.IsSolution(asked)
        || IsTraversal(asked)
        || Path.GetFileName(built).Equals(Path.GetFileName(asked), StringComparison.OrdinalIgnoreCase);
}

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
    private const string NoSuchTarget = "MSB4057";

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
        string targets = scratch.Unpack(TargetsFile);
        File.SetLastWriteTimeUtc(targets, LongAgo);
        var modules = new List<TestModule>();
        foreach (string project in settings.Projects)
        {
            bool platformWanted =
                GlobalJsonWantsPlatform(settings.Root) || GlobalJsonWantsPlatform(Path.GetDirectoryName(project)!);
            await BuildAsync(BuildCommand(project, settings, targets, platformWanted), settings.Root, cancel);
            foreach (string file in Directory.GetFiles(scratch.Folder, "*.module"))
            {
                var built = new ModuleFile(file);
                File.Delete(file);
                if (WasAskedFor(built.Project, project))
                {
                    modules.Add(built.ToModule(settings, platformWanted));
                }
            }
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

    private static List<string> BuildCommand(
        string project,
        DotnetSettings settings,
        string targets,
        bool platformWanted
    )
    {
        List<string> command = ["dotnet", "build", project, "--nologo", "--verbosity", "quiet", "-clp:ErrorsOnly"];
        command.Add($"-p:CustomAfterDirectoryBuildTargets={targets}");
        command.Add($"-p:CustomAfterMicrosoftCommonCrossTargetingTargets={targets}");

        // On Microsoft.Testing.Platform, dotnet test builds the whole solution.
        bool buildsAll = platformWanted && !settings.ChoosesFramework;
        if (SolutionFile.IsSolution(project) && !buildsAll)
        {
            command.Add(OnlyTestProjects);
        }

        command.AddRange(settings.BuildArguments);
        return command;
    }

    private static async Task BuildAsync(List<string> command, string folder, CancellationToken cancel)
    {
        await using ChildProcess build = ChildProcess.Start(new Launch(command, folder));
        int code = await build.WaitAsync(cancel);
        if (code == 0)
        {
            return;
        }

        // Some kinds of project import nothing from outside, and so lack the target.
        string output = build.Output.ToString();
        if (output.Contains(NoSuchTarget, StringComparison.Ordinal) && command.Remove(OnlyTestProjects))
        {
            await BuildAsync(command, folder, cancel);
            return;
        }

        throw new RunnerException($"the build failed with exit code {code}", output);
    }

    /// <summary>
    /// A solution or a traversal project stands for all its test projects, but a project not for those that it refers
    /// to.
    /// </summary>
    private static bool WasAskedFor(string built, string asked) =>
        SolutionFile.IsSolution(asked)
        || Path.GetExtension(asked) == ".proj"
        || Path.GetFileName(built).Equals(Path.GetFileName(asked), StringComparison.OrdinalIgnoreCase);
}

using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>CMake's test driver. Tests are selected by number, which every version can do exactly and for any name.</summary>
internal sealed partial class CTestRunner(string folder, Launch configure, Launch build, Launch list, Launch ctest)
    : IRunner
{
    private readonly Scratch _scratch = new();
    private Dictionary<string, string> _names = [];
    private ILookup<string, string>? _numbers;

    public static RunnerKind Kind { get; } =
        new(
            "ctest",
            root =>
                File.Exists(Path.Join(root, "CMakeLists.txt"))
                && ToolSettings.Mentions(root, ["CMakeLists.txt"], "add_test", "_discover_tests"),
            Template,
            Configure
        )
        {
            Manifests = ["CMakeLists.txt"],
        };

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        await (
            File.Exists(Path.Join(folder, "CMakeCache.txt"))
                ? Task.CompletedTask
                : configure.ReadAsync(agent, "configuring the build", cancel)
        );
        await build.ReadAsync(agent, "the build", cancel);
        _names = Listed()
            .Matches((await list.ReadAsync(agent, "listing with ctest", cancel)).ReplaceLineEndings("\n"))
            .ToDictionary(test => test.Groups["number"].Value, test => test.Groups["name"].Value);
        _numbers = _names.ToLookup(test => test.Value, test => test.Key);
        return [.. _numbers.Select(test => new ListedTest(test.Key, "ctest"))];
    }

    public async Task RunAsync(BatchRun batch)
    {
        string selection = _scratch.NewPath(".txt");

        // CTest drops the file's last character.
        await File.WriteAllTextAsync(
            selection,
            $"0,0,0,{string.Join(',', batch.Names.SelectMany(test => _numbers![test]))}\n"
        );
        var run = new ToolRun(batch, "ctest", test => _numbers![test].Count());

        bool Hear(string line)
        {
            Match said = Event().Match(line);
            if (!said.Success || !_names.TryGetValue(said.Groups["number"].Value, out string? test))
            {
                return false;
            }

            if (!said.Groups["seconds"].Success)
            {
                run.Started(test);
                return true;
            }

            // A missing program or a failed fixture is "Not Run", and counts as a failure.
            double seconds = double.Parse(said.Groups["seconds"].Value, CultureInfo.InvariantCulture);
            if (said.Groups["passed"].Success || said.Groups["skipped"].Success)
            {
                run.Ended(test, said.Groups["passed"].Success ? Outcome.Passed : Outcome.Skipped, seconds);
                return true;
            }

            run.FailedWithOutputToCome(test, seconds);
            return false;
        }

        await run.RunAsync(
            ctest.With("--output-on-failure", "-I", selection) with
            {
                Environment = new Dictionary<string, string> { ["CTEST_PROGRESS_OUTPUT"] = "0" },
            },
            batch.Names,
            Hear
        );
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string Template(string root) =>
        $"""
            folder = {RunnerKind.Quote(
                Path.GetDirectoryName(RunnerKind.Files(root, "CMakeCache.txt").FirstOrDefault("build/CMakeCache.txt"))
                    is { Length: > 0 } found
                    ? found.Replace('\\', '/')
                    : "."
            )}   # the build tree; configured if need be, and built
            # configuration = "Release"
            # filter = ["-LE", "manual"]   # narrows the suite
            # args = ["-j", "4"]           # for running; CTest's own locks hold within one agent only
            """;

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        string folder = Path.Combine(
            root,
            table.Only("folder", "configuration", "build", "filter", "args").String("folder") ?? "build"
        );
        string? configuration = table.String("configuration");
        string[] Choose(string option) => configuration is null ? [] : [option, configuration];
        var ctest = new Launch(["ctest", .. Choose("-C")], folder) { Source = table.Place };
        var configure = new Launch(
            [
                "cmake",
                "-S",
                ".",
                "-B",
                folder,
                .. configuration is null ? [] : new[] { $"-DCMAKE_BUILD_TYPE={configuration}" },
            ],
            root
        )
        {
            Source = table.Place,
        };
        Launch build = table.Command("build", root, ["cmake", "--build", folder, .. Choose("--config")]);
        (Launch list, Launch run) = (
            ctest.With([.. table.Strings("filter") ?? [], "-N"]),
            ctest.With(table.Arguments())
        );
        return () => new CTestRunner(folder, configure, build, list, run);
    }

    [GeneratedRegex(@"^ +Test +#(?<number>\d+): (?<name>.+?)( \(Disabled\))?$", RegexOptions.Multiline)]
    private static partial Regex Listed();

    [GeneratedRegex(
        @"^ +Start +(?<number>\d+): |^ *(\d+/\d+)? +Test +#(?<number>\d+): .*?((?<passed>   Passed)|(?<skipped>\*\*\*(Skipped|Not Run \(Disabled\))))? +(?<seconds>\d+\.\d+) sec$"
    )]
    private static partial Regex Event();
}

using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>Programs built with GoogleTest. An id is <c>Suite.Name</c>, and stands for that test in every program that has it.</summary>
internal sealed partial class GoogleTestRunner(Launch? build, Launch[] programs) : IRunner
{
    private readonly Scratch _scratch = new();
    private HashSet<string>[] _tests = [];

    public static RunnerKind Kind { get; } =
        new(
            "googletest",
            root => ToolSettings.Mentions(root, ["CMakeLists.txt", "meson.build", "Makefile"], "gtest", "googletest"),
            Template,
            Configure
        )
        {
            Manifests = ["CMakeLists.txt"],
        };

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        await (build?.ReadAsync(agent, "the build", cancel) ?? Task.CompletedTask);
        _tests = await Task.WhenAll(programs.Select(program => NamesAsync(program, agent, cancel)));
        return
        [
            .. programs
                .Zip(_tests)
                .SelectMany(program => program.Second.Select(test => new ListedTest(test, program.First.Arguments[0]))),
        ];
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "GoogleTest", test => _tests.Count(names => names.Contains(test)));
        foreach ((Launch program, HashSet<string> names) in programs.Zip(_tests))
        {
            // A filter has no escapes. Only a test that is registered at run time can have such a character in its name.
            (string[] tests, string flags, string report) = (
                Array.FindAll(batch.Names, names.Contains),
                _scratch.NewPath(".flags"),
                _scratch.NewPath(".xml")
            );
            await File.WriteAllTextAsync(
                flags,
                $"--gtest_filter={string.Join(':', tests.Select(test => Special().Replace(test, "?")))}\n"
            );
            var heard = new HashSet<string>();
            string? running = null;
            bool Hear(string line)
            {
                Match said = Event().Match(line);
                string rest = said.Groups["rest"].Value;
                if (said.Groups["word"].Value == "RUN" && names.Contains(rest))
                {
                    run.Started(running = rest);
                }
                else if (running is null && Failure().IsMatch(line))
                {
                    run.Fault("a suite's or an environment's set-up or tear-down failed", line);
                }
                else if (
                    running is not null
                    && (
                        rest.StartsWith($"{running} (", StringComparison.Ordinal)
                        || rest.StartsWith($"{running}, where ", StringComparison.Ordinal)
                    )
                )
                {
                    Outcome outcome = said.Groups["word"].Value switch
                    {
                        "OK" => Outcome.Passed,
                        "SKIPPED" => Outcome.Skipped,
                        _ => Outcome.Failed,
                    };
                    run.Ended(
                        running,
                        outcome,
                        int.TryParse(Time().Match(rest).Groups[1].Value, out int milliseconds)
                            ? milliseconds / 1000.0
                            : null,
                        run.Recent.ToString()
                    );
                    heard.Add(running);
                    running = null;
                }

                return said.Success;
            }

            // A program with a printer of its own is known only by its report.
            void ReadReport() =>
                (File.Exists(report) ? Report.Read(report, _ => { })?.Attempts : null)
                    ?.FindAll(attempt => names.Contains(attempt.Test) && !heard.Contains(attempt.Test))
                    .ForEach(attempt =>
                        run.Ended(attempt.Test, attempt.Outcome, attempt.Duration, run.Recent.ToString())
                    );
            await run.RunAsync(
                program.With(
                    $"--gtest_flagfile={flags}",
                    $"--gtest_output=xml:{report}",
                    "--gtest_color=no",
                    "--gtest_print_time=1",
                    "--gtest_repeat=1"
                ),
                tests,
                Hear,
                ReadReport
            );
        }
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string Template(string root) =>
        $"""
            # Every test program. Only those named here run.
            programs = {ToolSettings.List(
                RunnerKind.Files(root, "*test*", "*Test*").Where(file => IsTestProgram(root, file)).DefaultIfEmpty(
                    "build/tests"
                )
            )}
            {(
                File.Exists(Path.Join(root, "build/CMakeCache.txt")) ? "" : "# "
            )}build = ["cmake", "--build", "build"]   # runs first
            # args = ["--data=fixtures"]
            """;

    private static bool IsTestProgram(string root, string file) =>
        Path.GetExtension(file) is "" or ".exe"
        && Launch.Which($"./{file}", root) is { } path
        && new FileInfo(path).Length < int.MaxValue / 2
        && File.ReadAllBytes(path).AsSpan().IndexOf("gtest"u8) >= 0;

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        string[] programs = table.Only("programs", "build", "args").Strings("programs") is [_, ..] named
            ? named
            : throw table
                .Of("programs")
                .Error(
                    "the googletest runner needs 'programs'",
                    """add programs = ["build/tests"] under [googletest]"""
                );
        Launch? build = table.Has("build") ? table.Command("build", root) : null;
        Launch[] launches =
        [
            .. programs.Select(program => new Launch(
                [program.Contains('/') ? program : $"./{program}", .. table.Arguments()],
                root
            )
            {
                Source = table.Of("programs"),
            }),
        ];
        return () => new GoogleTestRunner(build, launches);
    }

    [GeneratedRegex(@"\[ +(?<word>RUN|OK|FAILED|SKIPPED) +\] (?<rest>.*)$")]
    private static partial Regex Event();

    [GeneratedRegex(@"^(.+:\d+|unknown file): Failure$|^.+\(\d+\): error: ")]
    private static partial Regex Failure();

    [GeneratedRegex(@"\((\d+) ms\)$")]
    private static partial Regex Time();

    [GeneratedRegex(@"(^|[./])DISABLED_")]
    private static partial Regex Disabled();

    [GeneratedRegex(@"[-:*]")]
    private static partial Regex Special();

    /// <summary>From the listing's XML, because a program may print anything among the lines of its text.</summary>
    private async Task<HashSet<string>> NamesAsync(Launch program, Agent agent, CancellationToken cancel)
    {
        string listing = _scratch.NewPath(".xml");
        await program
            .With("--gtest_list_tests", $"--gtest_output=xml:{listing}")
            .ReadAsync(agent, $"listing {program.Arguments[0]}", cancel);
        using var xml = new ReportXml(
            new StringReader(File.Exists(listing) ? await File.ReadAllTextAsync(listing, cancel) : "<none/>"),
            listing
        );
        var names = new HashSet<string>();
        for (string? suite = null; xml.Next(); )
        {
            suite = xml.Name == "testsuite" ? xml["name"] : suite;
            names.UnionWith(
                xml.Name == "testcase" && $"{suite}.{xml["name"]}" is var id && !Disabled().IsMatch(id) ? [id] : []
            );
        }

        return names.Count > 0
            ? names
            : throw new RunnerException(
                $"{program.Arguments[0]} lists no test; check that it is built with GoogleTest 1.8.1 or later"
            );
    }
}

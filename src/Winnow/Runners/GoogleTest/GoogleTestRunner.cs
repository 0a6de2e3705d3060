using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>
/// Programs built with GoogleTest. An id is <c>Suite.Name</c>, and stands for that test in every program that has it.
/// </summary>
internal sealed partial class GoogleTestRunner(GoogleTestSettings settings) : IRunner
{
    private readonly Scratch _scratch = new();
    private TestProgram[] _programs = [];

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        if (settings.Build is { } build)
        {
            await build.ReadAsync(agent, "the build", cancel);
        }

        _programs = await Task.WhenAll(
            settings.Programs.Select(launch => TestProgram.ListAsync(launch, agent, _scratch, cancel))
        );
        var tests = new List<ListedTest>();
        foreach (TestProgram program in _programs)
        {
            tests.AddRange(program.Tests.Select(test => new ListedTest(test, program.Launch.Program)));
        }

        return tests;
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "GoogleTest", rowsOf: ProgramsWith);
        foreach (TestProgram program in _programs)
        {
            TestId[] tests = Array.FindAll(batch.Tests, program.Tests.Contains);
            string flagFile = _scratch.NewPath(".flags");
            string reportFile = _scratch.NewPath(".xml");
            await File.WriteAllTextAsync(flagFile, $"--gtest_filter={Filter(tests)}\n");
            Launch launch = program.Launch.With(
                $"--gtest_flagfile={flagFile}",
                $"--gtest_output=xml:{reportFile}",
                "--gtest_color=no",
                "--gtest_print_time=1",
                "--gtest_repeat=1"
            );
            await run.RunAsync(launch, tests, new GoogleTestOutput(run, program.Tests, reportFile));
        }
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>
    /// A filter has no escapes, so a character of its syntax is matched by <c>?</c>. Only a test that is registered at
    /// run time can have one in its name.
    /// </summary>
    private static string Filter(TestId[] tests) =>
        string.Join(':', tests.Select(test => FilterSyntax().Replace(test.Text, "?")));

    [GeneratedRegex(@"[-:*]")]
    private static partial Regex FilterSyntax();

    private int ProgramsWith(TestId test) => _programs.Count(program => program.Tests.Contains(test));
}

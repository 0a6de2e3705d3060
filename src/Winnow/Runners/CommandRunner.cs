using System.Diagnostics;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners;

/// <summary>Any program as a runner: one command lists the tests, and another runs one and passes by exiting 0.</summary>
internal sealed class CommandRunner(Launch list, Launch run, int? skipCode) : IRunner
{
    private const string Placeholder = "{test}";

    public static RunnerKind Kind { get; } =
        new(
            "command",
            Detect: _ => false,
            Template: _ =>
                """
                    list = ["cat", "tests.txt"]      # prints one test id a line
                    run = ["./run-test", "{test}"]   # runs one test, with no shell; exit 0 is a pass
                    # skip-code = 77                 # an exit code that means "skipped"
                    """,
            Configure
        );

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        if (!run.Arguments[0].Contains(Placeholder, StringComparison.Ordinal))
        {
            (run with { Environment = Launch.Variables(agent) }).Resolve();
        }

        return
        [
            .. TextFile
                .Names(await ChildProcess.ReadAsync(list, "the list command", cancel))
                .Select(id => new ListedTest(id)),
        ];
    }

    public async Task RunAsync(BatchRun batch)
    {
        string test = batch.Names.Single();
        Dictionary<string, string> variables = Launch.Variables(batch.Agent);
        variables["WINNOW_TEST"] = test;
        batch.Started(test);
        long began = Stopwatch.GetTimestamp();
        await using ChildProcess child = ChildProcess.Start(
            run with
            {
                Arguments =
                [
                    .. run.Arguments.Select(argument => argument.Replace(Placeholder, test, StringComparison.Ordinal)),
                ],
                Environment = variables,
            }
        );
        batch.Output = child.Output;
        await child.Exited.WaitAsync(batch.Kill);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        int code = await child.WaitAsync(batch.Kill);
        Outcome outcome =
            code == 0 ? Outcome.Passed
            : code == skipCode ? Outcome.Skipped
            : Outcome.Failed;
        batch.Report(
            new TestResult(test, outcome, seconds)
            {
                Output = outcome == Outcome.Failed ? OutputTail.Of(child.Output.ToString(), $"exit code {code}") : null,
            }
        );
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("list", "run", "skip-code");
        Launch Command(string key, string example) =>
            table.Strings(key) is [{ Length: > 0 }, ..] arguments
                ? new Launch(arguments, root) { Source = table.Of(key) }
                : throw table
                    .Of(key)
                    .Error($"the command runner needs '{key}'", $"add {key} = {example} under [command]");
        Launch list = Command("list", """["cat", "tests.txt"]""");
        Launch run = Command("run", """["./run-test", "{test}"]""");
        int? skipCode = table.Integer("skip-code", 1, 255);
        return run.Arguments.Any(argument => argument.Contains(Placeholder, StringComparison.Ordinal))
            ? () => new CommandRunner(list, run, skipCode)
            : throw run.Error("'run' never names the test", $"put {Placeholder} where its id belongs");
    }
}

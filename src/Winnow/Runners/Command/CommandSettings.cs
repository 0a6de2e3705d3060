using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>The <c>[command]</c> table.</summary>
/// <param name="List">Prints an id a line.</param>
/// <param name="Run">Runs one test, or in the batch form several.</param>
/// <param name="SkipCode">An exit code that means "skipped".</param>
internal sealed record CommandSettings(CommandTemplate List, CommandTemplate Run, int? SkipCode)
{
    private const int HighestExitCode = 255;

    /// <summary>Stands for bytes that are not UTF-8.</summary>
    private const char Undecodable = '\uFFFD';

    private const string Template = """
        list = ["cat", "tests.txt"]      # prints one test id a line
        run = ["./run-test", "{test}"]   # runs one test, with no shell; exit 0 is a pass
        # skip-code = 77                 # an exit code that means "skipped"
        # batch = ["./run-tests", "{tests}", "{report}"]   # in place of 'run': takes a file of ids, writes a report
        """;

    /// <summary>Nothing tells what the arguments mean to the user's program, so any may select within a test.</summary>
    public static RunnerKind Kind { get; } =
        new("command", Detect: _ => false, _ => new Proposal(Template), Configure)
        {
            SelectsWithinTests = typed => typed.Length > 0,
        };

    /// <summary>Runs the list command.</summary>
    public async Task<TestId[]> ListAsync(Agent agent, CancellationToken cancel)
    {
        CheckRunProgram(agent);
        string listing = await ChildProcess.ReadAsync(List.ForList(), "the list command", cancel);
        List<string> ids = TextFile.Names(listing);

        // Programs on Windows often print in the console's code page, and a mangled id would select nothing.
        if (OperatingSystem.IsWindows() && ids.Find(id => id.Contains(Undecodable)) is { } mangled)
        {
            throw List.Written.Error(
                $"the list command printed {Wording.Quote(mangled)}, which is not UTF-8",
                "have it print UTF-8; in a batch file, begin with chcp 65001 >nul"
            );
        }

        return [.. ids.Select(id => new TestId(id))];
    }

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only(["list", "run", "skip-code", BatchSettings.Key, .. BatchSettings.OwnKeys]);
        bool isBatch = table.Has(BatchSettings.Key);
        string key = isBatch ? BatchSettings.Key : "run";
        string example = isBatch ? """["./run-tests", "{tests}", "{report}"]""" : """["./run-test", "{test}"]""";
        var list = new CommandTemplate(RequiredCommand(table, "list", root, """["cat", "tests.txt"]"""), typed);
        var run = new CommandTemplate(RequiredCommand(table, key, root, example), typed);
        var settings = new CommandSettings(list, run, table.Integer("skip-code", 1, HighestExitCode));

        // At the end of a command such as sh -c, they would be lost without a word.
        if (typed.Length > 0 && !list.HasArgument(CommandTemplate.Args) && !run.HasArgument(CommandTemplate.Args))
        {
            throw run.Written.Error(
                $"'{key}' has no place for the arguments after --",
                $"add \"{CommandTemplate.Args}\" to it where they belong"
            );
        }

        if (isBatch)
        {
            var batch = BatchSettings.Read(table, run);
            return () => new BatchRunner(settings, batch);
        }

        CheckOneTestForm(table, run);
        return () => new CommandRunner(settings);
    }

    private static void CheckOneTestForm(TomlSection table, CommandTemplate run)
    {
        if (Array.Find(BatchSettings.OwnKeys, table.Has) is { } stray)
        {
            throw table.Of(stray).Error($"'{stray}' goes with 'batch', and not with 'run'", "remove it");
        }

        if (!run.Mentions(CommandTemplate.Test))
        {
            throw run.Written.Error(
                "'run' never names the test",
                $"put {CommandTemplate.Test} where its id belongs, or name the key 'batch' if it runs several"
            );
        }
    }

    private static Launch RequiredCommand(TomlSection table, string key, string root, string example)
    {
        string[] command = table.Strings(key) ?? [];
        if (!ToolSettings.NamesProgram(command))
        {
            throw table.Of(key).Error($"the command runner needs '{key}'", $"add {key} = {example} under [command]");
        }

        return new Launch(command, root) { Source = table.Of(key) };
    }

    /// <summary>Fails early if the program that runs the tests is missing, unless each test has its own.</summary>
    private void CheckRunProgram(Agent agent)
    {
        if (!Run.Written.Program.Contains(CommandTemplate.Test, StringComparison.Ordinal))
        {
            Run.Written.On(agent).Resolve();
        }
    }
}

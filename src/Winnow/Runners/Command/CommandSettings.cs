using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>The <c>[command]</c> table.</summary>
/// <param name="List">Prints an id a line.</param>
/// <param name="Run">Runs one test, with <see cref="Placeholder"/> where its id belongs.</param>
/// <param name="SkipCode">An exit code that means "skipped".</param>
internal sealed record CommandSettings(Launch List, Launch Run, int? SkipCode)
{
    public const string Placeholder = "{test}";

    private const int HighestExitCode = 255;

    private const string Template = """
        list = ["cat", "tests.txt"]      # prints one test id a line
        run = ["./run-test", "{test}"]   # runs one test, with no shell; exit 0 is a pass
        # skip-code = 77                 # an exit code that means "skipped"
        """;

    public static RunnerKind Kind { get; } = new("command", Detect: _ => false, _ => new Proposal(Template), Configure);

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("list", "run", "skip-code");
        Launch list = RequiredCommand(table, "list", root, example: """["cat", "tests.txt"]""");
        Launch run = RequiredCommand(table, "run", root, example: """["./run-test", "{test}"]""");
        int? skipCode = table.Integer("skip-code", 1, HighestExitCode);
        if (!run.Arguments.Any(argument => argument.Contains(Placeholder, StringComparison.Ordinal)))
        {
            throw run.Error("'run' never names the test", $"put {Placeholder} where its id belongs");
        }

        return () => new CommandRunner(new CommandSettings(list, run, skipCode));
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
}

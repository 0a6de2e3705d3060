using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class InitCommand : Command
{
    private readonly Option<string> _runner = CommonOptions.OneOf(
        "--runner",
        RunnerKind.All.Select(kind => kind.Name),
        "detected"
    );
    private readonly Option<bool> _force = new("--force") { Description = "Replace an existing winnow.toml" };

    public InitCommand()
        : base("init", CommonOptions.Describe("Detect the test runner and write winnow.toml.", "init"))
    {
        Options.Add(_runner);
        Options.Add(_force);
        SetAction(Run);
    }

    private static string Template(RunnerKind kind, string root) =>
        $"""
            runner = "{kind.Name}"

            # How many batches of tests run side by side. Use 1 if the tests share files, ports or a
            # database, or tell winnow what they share with a [[resource]] and a [[rule]].
            agents = {(kind.Parallel ? Math.Min(4, Environment.ProcessorCount) : 1)}

            # timeout = "10m"   # stop and fail a test that runs longer
            # retries = 1       # a failed test that then passes is flaky, and does not fail the run

            [{kind.Name}]
            {kind.Template(root)}

            # Machines that differ from each other. Remove 'agents' above to use them.
            # [[agent]]
            # name = "robot-1"
            # tags = ["paint"]

            # Something that only one test, or 'capacity' tests, may use at a time.
            # [[resource]]
            # name = "flow-meter"

            # [[rule]]
            # match = "paint/*"        # test ids; * matches any run of characters
            # needs = ["paint"]        # agent tags
            # uses = ["flow-meter"]
            # always = true            # never left out for the budget

            """;

    private void Run(ParseResult parsed)
    {
        string root = Environment.CurrentDirectory;
        if (File.Exists(Config.FileName) && !parsed.GetValue(_force))
        {
            throw new InputException(
                Config.FileName,
                "the file exists already",
                "edit it, or pass --force to replace it"
            );
        }

        RunnerKind[] found = parsed.GetValue(_runner) is { } name
            ?
            [
                RunnerKind.All.FirstOrDefault(kind => kind.Name == name)
                    ?? throw new InputException(
                        $"unknown runner {Wording.Quote(name)}",
                        Wording.Suggest(name, [.. RunnerKind.All.Select(kind => kind.Name)])
                    ),
            ]
            :
            [
                .. RunnerKind
                    .All.Where(kind => kind.Detect(root))
                    .OrderByDescending(kind =>
                        kind.Manifests.Any(pattern => Directory.EnumerateFiles(root, pattern).Any())
                    ),
            ];
        RunnerKind chosen = found.FirstOrDefault() ?? CommandRunner.Kind;
        OutputFile.WriteText(Config.FileName, text => text.Write(Template(chosen, root)));
        foreach (RunnerKind other in found.Skip(1))
        {
            Terminal.Warn(
                $"there seem to be {other.Name} tests too, which this configuration does not run; 'winnow init --force --runner {other.Name}' chooses them"
            );
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteString("file", Config.FileName);
                json.WriteString("runner", chosen.Name);
            });
        }
        else
        {
            Terminal.Out.Line(
                chosen == CommandRunner.Kind
                    ? $"{(found.Length == 0 ? "No known test runner was found. " : "")}Wrote {Config.FileName}: fill in the commands that list and run your tests."
                    : $"Wrote {Config.FileName} for {chosen.Name}. Next: winnow run --budget 5m"
            );
        }
    }
}

using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Model;
using Winnow.Runners;
using Winnow.Runners.Command;
using Winnow.Runners.Node;
using Winnow.Runners.Survey;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary><c>winnow init</c>: writes a commented winnow.toml for the runner that the folder seems to use.</summary>
internal sealed class InitCommand : Command
{
    private const int MostFoldersNamed = 12;

    private readonly Option<string> _runner = CommonOptions.OneOf("--runner", RunnerNames, "detected");
    private readonly Option<bool> _force = new("--force") { Description = "Replace an existing winnow.toml" };

    public InitCommand()
        : base("init", CommonOptions.Describe("Detect the test runner and write winnow.toml.", "init"))
    {
        Options.Add(_runner);
        Options.Add(_force);
        SetAction(Run);
    }

    private static string[] RunnerNames => [.. RunnerKind.All.Select(kind => kind.Name)];

    private static string Template(RunnerKind kind, Proposal proposal) =>
        $"""
            runner = "{kind.Name}"

            # How many batches of tests run side by side. Use 1 if the tests share files, ports or a
            # database, or tell winnow what they share with a [[resource]] and a [[rule]].
            agents = {proposal.Agents}

            # "units" keeps each file, class or suite on one agent and in the tool's order, "free" moves
            # single tests, which must then be independent, and "fixed" moves none.
            {OrderLine(proposal.Order)}

            # timeout = "10m"   # stop and fail a test that runs longer
            # retries = 1       # a failed test that then passes is flaky, and does not fail the run

            [{kind.Name}]
            {proposal.Table}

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

    private static RunnerKind Named(string name)
    {
        RunnerKind? named = RunnerKind.All.FirstOrDefault(kind => kind.Name == name);
        if (named is null)
        {
            throw new InputException($"unknown runner {Wording.Quote(name)}", Wording.Suggest(name, RunnerNames));
        }

        return named;
    }

    private static string OrderLine(TestOrder order)
    {
        string line = $"order = \"{order.ToString().ToLowerInvariant()}\"";
        return order == TestOrder.Units ? $"# {line}" : line;
    }

    /// <summary>Names one tool's suites, and says how they can be run.</summary>
    private static string Describe(Suite[] suites, RunnerKind chosen, RunnerKind[] detected)
    {
        string[] folders = [.. suites.Select(suite => suite.Folder)];
        string where = folders is [Suite.Root] ? "" : $" in {Wording.Some(folders, MostFoldersNamed)}";
        string remedy = suites[0].Runner switch
        {
            null => "winnow has no runner for them, so keep their own step, or use the 'command' runner",
            { } other when other != chosen && detected.Contains(other) =>
                $"'winnow init --force --runner {other.Name}' chooses them",
            { } other => $"'winnow init --runner {other.Name}' in their own folder takes them in",
        };
        return $"there seem to be {suites[0].Tool} tests{where}, which this configuration does not run; {remedy}";
    }

    private static void PrintJson(RunnerKind chosen, List<Suite> leftOut, string[] warnings) =>
        Terminal.Json(json =>
        {
            json.WriteString("file", Config.FileName);
            json.WriteString("runner", chosen.Name);
            json.WriteObjects("leftOut", leftOut, suite =>
            {
                json.WriteString("tool", suite.Tool);
                json.WriteString("folder", suite.Folder);
                json.WriteString("runner", suite.Runner?.Name);
            });
            json.WriteStrings("warnings", warnings);
        });

    private static string NextStep(RunnerKind chosen, bool foundAny)
    {
        if (chosen != CommandSettings.Kind)
        {
            return $"Wrote {Config.FileName} for {chosen.Name}. Next: winnow run --budget 5m";
        }

        string fillIn = $"Wrote {Config.FileName}: fill in the commands that list and run your tests.";
        return foundAny ? fillIn : $"No known test runner was found. {fillIn}";
    }

    private void Run(ParseResult parsed)
    {
        if (File.Exists(Config.FileName) && !parsed.GetValue(_force))
        {
            throw new InputException(
                Config.FileName,
                "the file exists already",
                "edit it, or pass --force to replace it"
            );
        }

        string root = Environment.CurrentDirectory;
        string? name = parsed.GetValue(_runner);
        var survey = new ProjectSurvey(root);
        RunnerKind[] detected = survey.Runners();
        RunnerKind? found = name is null ? detected.FirstOrDefault() : Named(name);
        RunnerKind chosen = found ?? CommandSettings.Kind;
        Proposal proposal = chosen.Propose(root);
        OutputFile.WriteText(Config.FileName, text => text.Write(Template(chosen, proposal)));

        List<Suite> leftOut = survey.LeftOutBy(chosen);
        IEnumerable<Suite[]> byTool = leftOut.GroupBy(suite => suite.Tool, (_, suites) => suites.ToArray());
        string[] warnings =
        [
            .. proposal.Warnings,
            .. NodePackage.WarnIfUnreadable(root),
            .. byTool.Select(suites => Describe(suites, chosen, detected)),
        ];
        foreach (string warning in warnings)
        {
            Terminal.Warn(warning);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            PrintJson(chosen, leftOut, warnings);
        }
        else
        {
            Terminal.Out.Line(NextStep(chosen, foundAny: found is not null));
        }
    }
}

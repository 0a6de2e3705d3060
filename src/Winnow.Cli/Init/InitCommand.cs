using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.Runners;
using Winnow.Runners.Command;
using Winnow.Runners.Node;
using Winnow.Runners.Survey;
using Winnow.Text;

namespace Winnow.Cli.Init;

/// <summary><c>winnow init</c>: writes a commented winnow.toml for the suites that the folder seems to have.</summary>
internal sealed class InitCommand : Command
{
    private const int MostFoldersNamed = 12;

    private readonly Option<string> _runner = CommonOptions.OneOf("--runner", SuiteReader.RunnerNames, "detected");
    private readonly Option<bool> _force = new("--force") { Description = "Replace an existing winnow.toml" };

    public InitCommand()
        : base("init", CommonOptions.Describe("Detect the test runners and write winnow.toml.", "init"))
    {
        Options.Add(_runner);
        Options.Add(_force);
        SetAction(Run);
    }

    private static RunnerKind Named(string name)
    {
        RunnerKind? named = RunnerKind.All.FirstOrDefault(kind => kind.Name == name);
        if (named is null)
        {
            throw new InputException(
                $"unknown runner {Wording.Quote(name)}",
                Wording.Suggest(name, SuiteReader.RunnerNames)
            );
        }

        return named;
    }

    /// <summary>Names the suites that are not run, those of one tool and remedy together.</summary>
    private static IEnumerable<string> WarningsOfLeftOut(SuiteChoice choice) =>
        choice
            .LeftOut.GroupBy(suite => (suite.Tool, Remedy: RemedyFor(suite, choice)), suite => suite.Folder)
            .Select(alike => Describe(alike.Key.Tool, [.. alike], alike.Key.Remedy));

    private static string Describe(string tool, string[] folders, string remedy)
    {
        string where = folders is [Suite.Root] ? "" : $" in {Wording.Some(folders, MostFoldersNamed)}";
        return $"there seem to be {tool} tests{where}, which this configuration does not run; {remedy}";
    }

    private static string RemedyFor(Suite suite, SuiteChoice choice)
    {
        if (suite.Runner is null)
        {
            return "winnow has no runner for them, so keep their own step, or add a 'command' suite";
        }

        return Array.Find(choice.Suites, chosen => choice.Covers(chosen, suite))?.Doubt is { } doubt
            ? $"their [[suite]] is commented out, because {doubt}"
            : "'winnow init --force' without --runner takes them in";
    }

    private static ChosenSuite[] Running(SuiteChoice choice) =>
        Array.FindAll(choice.Suites, suite => suite.Doubt is null);

    private static void PrintJson(SuiteChoice choice, ConfigTemplate template, string[] warnings) =>
        Terminal.Json(json =>
        {
            json.WriteString("file", Config.FileName);
            json.WriteString("runner", (choice.AtTop ?? Running(choice)[0].Runner).Name);
            json.WriteObjects("suites", Running(choice), suite =>
            {
                json.WriteString("name", template.NameOf(suite));
                json.WriteString("runner", suite.Runner.Name);
                json.WriteString("folder", suite.Folder);
            });
            json.WriteObjects("leftOut", choice.LeftOut, suite =>
            {
                json.WriteString("tool", suite.Tool);
                json.WriteString("folder", suite.Folder);
                json.WriteString("runner", suite.Runner?.Name);
            });
            json.WriteStrings("warnings", warnings);
        });

    private static string NextStep(SuiteChoice choice)
    {
        if (choice.AtTop == CommandSettings.Kind)
        {
            string fillIn = $"Wrote {Config.FileName}: fill in the commands that list and run your tests.";
            return choice.FoundAny ? fillIn : $"No known test runner was found. {fillIn}";
        }

        IEnumerable<string> suites = Running(choice)
            .Select(suite => suite.Folder == Suite.Root ? suite.Runner.Name : $"{suite.Runner.Name} in {suite.Folder}");
        string all = string.Join(", ", choice.AtTop is { } top ? suites.Prepend(top.Name) : suites);
        return $"Wrote {Config.FileName} for {all}. Next: winnow run --budget 5m";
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
        RunnerKind? named = parsed.GetValue(_runner) is { } name ? Named(name) : null;
        var choice = new SuiteChoice(root, named);
        var template = new ConfigTemplate(choice, root);
        OutputFile.WriteText(Config.FileName, text => text.Write(template.Text));

        string[] warnings = [.. template.Warnings, .. NodePackage.WarnIfUnreadable(root), .. WarningsOfLeftOut(choice)];
        foreach (string warning in warnings)
        {
            Terminal.Warn(warning);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            PrintJson(choice, template, warnings);
        }
        else
        {
            Terminal.Out.Line(NextStep(choice));
        }
    }
}

using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Node;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Playwright;

/// <summary>The <c>[playwright]</c> table.</summary>
/// <param name="Playwright">The program, without <c>test</c>, in the suite's folder.</param>
/// <param name="Arguments">The arguments of <c>playwright test</c>.</param>
/// <param name="Variables">The table's variables.</param>
/// <param name="SideBySide">Whether several agents may run Playwright at once.</param>
internal sealed record PlaywrightSettings(
    Launch Playwright,
    PlaywrightArguments Arguments,
    Dictionary<string, string> Variables,
    bool SideBySide
)
{
    private const string Name = ToolCall.Playwright;
    private const string Package = "@playwright/test";
    private const string LocalScript = $"node_modules/{Package}/cli.js";
    private const string ConfigFiles = "playwright.config.*";

    public static RunnerKind Kind { get; } =
        new(Name, Detect, Propose, Configure)
        {
            Manifests = [NodePackage.FileName],
            IsUsual = root => NodeProposal.IsUsual(root, Name),
            SelectsWithinTests = typed => new PlaywrightArguments(typed).ChoosesWithinFiles,
        };

    /// <summary>The program with what npm gives a script, the table's variables, the agent's, and then these.</summary>
    public Launch On(Agent agent, Dictionary<string, string> own)
    {
        IEnumerable<KeyValuePair<string, string>> variables = Variables.Concat(Launch.Variables(agent)).Concat(own);

        // Only on SIGINT does Playwright stop its web servers, which have process groups of their own.
        return Playwright with
        {
            Environment = ScriptEnvironment.With(Playwright.Folder, variables),
            StopsOnInterrupt = true,
        };
    }

    /// <summary>The package <c>playwright</c> alone is no sign, since other tools drive browsers with it.</summary>
    private static bool Detect(string root) =>
        Directory.EnumerateFiles(root, ConfigFiles).Any()
        || NodePackage.Read(root)?.DependsOn(Package) == true
        || NodeProposal.IsScripted(root, Name);

    private static Proposal Propose(string root)
    {
        var proposal = new NodeProposal(root, Name);
        string[] command = [.. proposal.Call?.Start.SkipLast(1).Select(word => word.Text) ?? []];
        if (File.Exists(Path.Join(root, ".pnp.cjs")) && command is not ["yarn", ..])
        {
            command = ["yarn", .. command.DefaultIfEmpty(Name)];
        }

        string line = command is [] or [Name] or ["npx", Name]
            ? $"# command = [\"xvfb-run\", \"npx\", \"{Name}\"]"
            : $"command = {TomlValue.List(command)}";
        ShellWord[] arguments = proposal.Call?.Arguments ?? [];
        if (new PlaywrightArguments([.. arguments.Select(word => word.Text)]).Refusal is not { } refusal)
        {
            return proposal.With(line, arguments, example: "--project=chromium");
        }

        Proposal plain = proposal.With(line, [], example: "--project=chromium");
        string warning = $"the arguments of {Wording.Quote(proposal.Call!.Step.Text)} are left out, because {refusal}";
        return plain with { Warnings = [.. plain.Warnings, warning] };
    }

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only(["command", "side-by-side", .. NodeTool.Keys]);
        string[] usual = File.Exists(Path.Join(root, LocalScript))
            ? ["node", LocalScript]
            : ["npx", "--no", "--", Name];
        Launch command = table.Command("command", root, usual);
        if (command.Arguments[^1] == "test")
        {
            command = command with { Arguments = [.. command.Arguments.SkipLast(1)] };
        }

        string[] own = OwnArguments(table, root);
        if (new PlaywrightArguments(own).Refusal is { } inTable)
        {
            throw table.Of("args").Error(inTable, "remove it from 'args'");
        }

        if (new PlaywrightArguments(typed).Refusal is { } refusal)
        {
            throw new InputException(refusal, "remove it from the arguments after --");
        }

        TomlSection env = table.Table("env");
        var settings = new PlaywrightSettings(
            command,
            new PlaywrightArguments(own, typed),
            env.Keys.ToDictionary(name => name, name => ShellExpansion.Variables(env.String(name)!)),
            table.Flag("side-by-side") ?? false
        );
        return () => new PlaywrightRunner(settings);
    }

    private static string[] OwnArguments(TomlSection table, string root)
    {
        string[] arguments = table.Strings("args") ?? [];
        string[] expanded = table.Strings("expand") ?? [];
        if (expanded.Except(arguments).FirstOrDefault() is { } stray)
        {
            throw table.Of("expand").Error($"{Wording.Quote(stray)} is not in 'args'", "add it there, or remove it");
        }

        return [.. arguments.SelectMany(word => expanded.Contains(word) ? ShellExpansion.Words(word, root) : [word])];
    }
}

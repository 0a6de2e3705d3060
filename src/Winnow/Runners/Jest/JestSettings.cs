using Winnow.Processes;
using Winnow.Runners.Node;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Jest;

/// <summary>The <c>[jest]</c> table.</summary>
internal static class JestSettings
{
    private const string Name = ToolCall.Jest;
    private const string LocalScript = "node_modules/jest/bin/jest.js";
    private const string Hook = "winnow-jest.cjs";
    private const string Restarter = "winnow-jest-restart.cjs";
    private const string NodeOptions = "NODE_OPTIONS";

    /// <summary>These select a file's cases, or some of the projects that run it.</summary>
    private static readonly string[] OptionsWithinFiles =
    [
        "-t",
        "--testNamePattern",
        "--test-name-pattern",
        "--selectProjects",
        "--select-projects",
        "--ignoreProjects",
        "--ignore-projects",
    ];

    private static readonly NodeTool Tool = new(
        "Jest",
        [
            Hook,
            Restarter,
            "winnow-jest-reporter.cjs",
            "winnow-jest-results.cjs",
            "winnow-jest-sequencer.cjs",
            "winnow-jest-map.cjs",
            "winnow-jest-types.cjs",
        ],
        Inject
    );

    public static RunnerKind Kind { get; } =
        new(Name, root => NodeProposal.Uses(root, Name), Propose, Configure)
        {
            Manifests = [NodePackage.FileName],
            IsUsual = root => NodeProposal.IsUsual(root, Name),
            SelectsWithinTests = typed => typed.HaveOption(OptionsWithinFiles),
        };

    private static Proposal Propose(string root)
    {
        var proposal = new NodeProposal(root, Name);
        string[] command = CommandOf(proposal.Call?.Start ?? [], root);
        string line = command is [] or [Name] or ["npx", Name]
            ? $"# command = [\"node\", \"--experimental-vm-modules\", \"{LocalScript}\"]"
            : $"command = {TomlValue.List(command)}";
        return proposal.With(line, proposal.Call?.Arguments ?? [], example: "--config=jest.ci.js");
    }

    private static string[] CommandOf(ShellWord[] start, string root)
    {
        // Such as $(yarn bin jest).
        string[] command = [.. start.Select(word => word.Expands ? LocalScript : word.Text)];

        // With Plug'n'Play, only Yarn knows where the programs are.
        bool needsYarn = File.Exists(Path.Join(root, ".pnp.cjs")) && command is not ["yarn", ..];
        return needsYarn ? ["yarn", .. command.DefaultIfEmpty(Name)] : command;
    }

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only(["command", .. NodeTool.Keys]);
        ToolSettings.RefuseIdle(typed, "--listTests", "--showConfig", "--clearCache");
        string[] usual = File.Exists(Path.Join(root, LocalScript))
            ? ["node", LocalScript]
            : ["npx", "--no", "--", Name];
        return Tool.Configure(table, table.Command("command", root, usual), typed);
    }

    private static Launch Inject(Launch command, string scripts, string[] arguments)
    {
        string? own = command.Environment.GetValueOrDefault(NodeOptions)
            ?? Environment.GetEnvironmentVariable(NodeOptions);
        string hook = Path.Join(scripts, Hook).Replace(@"\", @"\\");
        var variables = new Dictionary<string, string>(command.Environment)
        {
            [NodeOptions] = $"{own} --require \"{hook}\"",
        };

        // What follows two dashes would be taken for a path.
        string[] options = [.. arguments.TakeWhile(argument => argument != "--")];
        Launch jest = command.With([
            .. options,
            $"--filter={Path.Join(scripts, Restarter)}",
            .. arguments[options.Length..],
        ]);
        return jest with { Environment = variables };
    }
}

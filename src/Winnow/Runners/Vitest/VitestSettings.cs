using Winnow.Processes;
using Winnow.Runners.Node;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Vitest;

/// <summary>The <c>[vitest]</c> table.</summary>
internal static class VitestSettings
{
    private const string Name = ToolCall.Vitest;
    private const string Driver = "winnow-vitest.mjs";
    private const string NodeProgram = "node";

    /// <summary>Words that only find the tool, as winnow does too.</summary>
    private static readonly string[] Finders = ["npx", "pnpx", "bunx", "npm", "pnpm", "yarn"];

    /// <summary>These select a file's cases, or some of the projects that run it.</summary>
    private static readonly string[] OptionsWithinFiles =
    [
        "-t",
        "--testNamePattern",
        "--test-name-pattern",
        "--project",
    ];

    private static readonly NodeTool Tool = new(
        "Vitest",
        [Driver, "winnow-vitest-reporter.mjs", "winnow-vitest-map.mjs", "winnow-vitest-setup.js"],
        Inject
    );

    public static RunnerKind Kind { get; } =
        new(Name, root => NodeProposal.Uses(root, Name), Propose, Configure)
        {
            Manifests = [NodePackage.FileName],
            IsUsual = root => NodeProposal.IsUsual(root, Name),
            SelectsWithinTests = typed => typed.HaveOption(OptionsWithinFiles) || typed.Any(NamesLine),
        };

    /// <summary>Such as cart.test.js:12.</summary>
    private static bool NamesLine(string argument) =>
        argument.Split(':') is [_, .., string line] && int.TryParse(line, out _);

    private static Proposal Propose(string root)
    {
        var proposal = new NodeProposal(root, Name);
        string[] node = NodeOf(proposal.Call?.Start.SkipLast(1).Select(word => word.Text) ?? [], root);
        string line = node is [NodeProgram] ? "# node = [\"yarn\", \"node\"]" : $"node = {TomlValue.List(node)}";

        // The command may stand after options.
        List<ShellWord> arguments = [.. proposal.Call?.Arguments ?? []];
        int command = arguments.FindIndex(word => word.Text is "run" or "watch" or "dev");
        if (command == 0 || (command > 0 && arguments[command].Text == "run"))
        {
            arguments.RemoveAt(command);
        }

        return proposal.With(line, arguments, example: "--project=unit");
    }

    /// <summary>How to start Node, given the words that stand before Vitest in the script.</summary>
    private static string[] NodeOf(IEnumerable<string> before, string root)
    {
        string[] words = [.. before];
        bool startsNode = words.Contains(NodeProgram);
        string[] node = startsNode ? words : [.. words.TakeWhile(word => !Finders.Contains(word)), NodeProgram];

        // With Plug'n'Play, only Yarn knows where the packages are.
        bool needsYarn = File.Exists(Path.Join(root, ".pnp.cjs")) && node is not ["yarn", ..];
        return needsYarn ? ["yarn", .. node] : node;
    }

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only(["node", .. NodeTool.Keys]);
        return Tool.Configure(table, table.Command("node", root, usual: [NodeProgram]), typed);
    }

    private static Launch Inject(Launch node, string scripts, string[] arguments) =>
        node.With([Path.Join(scripts, Driver), .. arguments]);
}

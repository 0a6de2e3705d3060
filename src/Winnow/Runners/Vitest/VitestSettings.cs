using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Vitest;

/// <summary>The <c>[vitest]</c> table.</summary>
/// <param name="Node">How to start Node.</param>
/// <param name="Arguments">Options and paths for Vitest.</param>
internal sealed record VitestSettings(Launch Node, string[] Arguments)
{
    private const string Template = """
        # node = ["yarn", "node"]
        # args = ["--project=unit"]   # options and paths, as you would give them to vitest
        """;

    public static RunnerKind Kind { get; } =
        new("vitest", Detect, _ => new Proposal(Template), Configure) { Manifests = ["package.json"] };

    private static bool Detect(string root) => ProjectFiles.UseNodePackage(root, "vitest");

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("node", "args");
        Launch node = table.Command("node", root, usual: ["node"]);
        string[] arguments = table.Arguments();
        return () => new VitestRunner(new VitestSettings(node, arguments));
    }
}

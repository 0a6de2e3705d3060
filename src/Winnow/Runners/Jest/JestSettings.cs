using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Jest;

/// <summary>The <c>[jest]</c> table.</summary>
internal static class JestSettings
{
    private const string LocalScript = "node_modules/jest/bin/jest.js";

    private const string Template = """
        # command = ["node", "--experimental-vm-modules", "node_modules/jest/bin/jest.js"]
        # args = ["--config=jest.ci.js"]   # options, as --name=value; no paths
        """;

    public static RunnerKind Kind { get; } =
        new("jest", Detect, _ => new Proposal(Template), Configure) { Manifests = ["package.json"] };

    private static bool Detect(string root) => ProjectFiles.UseNodePackage(root, "jest");

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("command", "args");
        string[] usual = File.Exists(Path.Join(root, LocalScript))
            ? ["node", LocalScript]
            : ["npx", "--no", "--", "jest"];
        Launch jest = table.Command("command", root, usual).With(table.Arguments());
        return () => new JestRunner(jest);
    }
}

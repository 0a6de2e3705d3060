using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Go;

/// <summary>The <c>[go]</c> table.</summary>
/// <param name="GoTest">The command <c>go test</c>, in the folder of winnow.toml.</param>
/// <param name="Modules">The modules' folders. Null for every module that has tests.</param>
/// <param name="Packages">Patterns for the packages in each module.</param>
/// <param name="Arguments">Flags of <c>go test</c>.</param>
internal sealed record GoSettings(Launch GoTest, string[]? Modules, string[] Packages, string[] Arguments)
{
    private const string Template = """
        # modules = ["."]                            # by default, every module here that has tests
        # packages = ["./..."]                       # in each module
        # args = ["-race", "-tags", "integration"]   # flags of go test
        """;

    public static RunnerKind Kind { get; } =
        new("go", Detect, _ => new Proposal(Template), Configure) { Manifests = [GoModules.Manifest] };

    private static bool Detect(string root) => ProjectFiles.Find(root, GoModules.Manifest).Any();

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("command", "modules", "packages", "args");
        Launch goTest = table.Command("command", root, usual: ["go", "test"]);
        string[] packages = table.Strings("packages") ?? ["./..."];
        string[] arguments = table.Arguments();
        string[]? modules = table.Strings("modules");
        return () => new GoRunner(new GoSettings(goTest, modules, packages, arguments));
    }
}

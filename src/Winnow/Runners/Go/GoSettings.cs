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
    public const string EveryPackage = "./...";

    public static RunnerKind Kind { get; } =
        new("go", Detect, GoProposal.For, Configure)
        {
            Manifests = [GoModules.Manifest],
            SelectsWithinTests = SelectsSubtests,
        };

    /// <summary>The command <c>go</c> itself. Null where the user's only stands in for <c>go test</c>.</summary>
    public Launch? Go { get; private init; }

    /// <summary>With these, every package would pass.</summary>
    public void RefuseFlagsThatRunNothing(GoFlags flags)
    {
        string? flag = flags["count"] == "0" ? "count=0" : Array.Find(["c", "n", "list"], flags.IsOn);
        if (flag is not null)
        {
            throw GoTest.Error($"go test runs no test with -{flag}", "remove it from 'args' or GOFLAGS");
        }
    }

    private static bool Detect(string root) => ProjectFiles.Find(root, GoModules.Manifest).Any();

    private static bool SelectsSubtests(string[] typed)
    {
        var flags = new GoFlags(typed);
        string[] patterns = [flags["run"] ?? "", flags["skip"] ?? ""];
        return patterns.SelectMany(GoPattern.Alternatives).Any(pattern => pattern.Subtests.Length > 0);
    }

    /// <summary>Packages that are typed replace those of the table.</summary>
    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("command", "modules", "packages", "args");
        Launch command = table.Command("command", root, usual: ["go", "test"]);
        string[] configured = table.Strings("packages") ?? [EveryPackage];
        string[] packages = new GoFlags(typed).Packages.Count > 0 ? [] : configured;
        var settings = new GoSettings(command, table.Strings("modules"), packages, table.Arguments(typed));
        return () => new GoRunner(settings.WithGoFound());
    }

    /// <summary>Finds <c>go test</c> in the command, and counts what follows it among the arguments.</summary>
    private GoSettings WithGoFound()
    {
        string[] words = [.. GoTest.Arguments];
        int test = Array.IndexOf(words, "test");
        if (test < 1 || !Path.GetFileName(words[test - 1]).StartsWith("go", StringComparison.Ordinal))
        {
            return this;
        }

        Launch go = GoTest with { Arguments = words[..test] };
        return this with { Go = go, GoTest = go.With("test"), Arguments = [.. words[(test + 1)..], .. Arguments] };
    }
}

using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Maven;

/// <summary>The <c>[maven]</c> table.</summary>
/// <param name="Maven">Maven, with the user's arguments.</param>
/// <param name="Include">Patterns for the full names of test classes. Null for Surefire's own.</param>
/// <param name="Exclude">Patterns for those to leave out.</param>
internal sealed record MavenSettings(Launch Maven, Wildcard[]? Include, Wildcard[] Exclude)
{
    private static readonly Wildcard[] SurefireDefaults =
    [
        new("Test*"),
        new("*.Test*"),
        new("*Test"),
        new("*Tests"),
        new("*TestCase"),
    ];

    public static RunnerKind Kind { get; } =
        new("maven", Detect, root => new Proposal(Template(root)), Configure) { Manifests = [MavenModule.PomName] };

    /// <summary>Whether a class of this full name is one of the suite's.</summary>
    public bool Selects(string className)
    {
        Wildcard[] include = Include ?? SurefireDefaults;
        return include.Any(pattern => pattern.Matches(className))
            && !Exclude.Any(pattern => pattern.Matches(className));
    }

    private static bool Detect(string root) => File.Exists(Path.Join(root, MavenModule.PomName));

    private static string Template(string root)
    {
        string program = File.Exists(Path.Join(root, "mvnw")) ? "./mvnw" : "mvn";
        return $"""
            command = ["{program}"]
            # args = ["-Pci"]
            # include = ["*Test", "*Spec"]   # class names; needed if a POM has Surefire includes of its own
            # exclude = ["*SlowTest"]
            """;
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        table.Only("command", "args", "include", "exclude");
        Launch maven = table.Command("command", root, usual: ["mvn"]).With([.. table.Arguments(), "--batch-mode"]);
        Wildcard[]? include = Patterns(table, "include");
        Wildcard[] exclude = Patterns(table, "exclude") ?? [];
        return () => new MavenRunner(new MavenSettings(maven, include, exclude));
    }

    private static Wildcard[]? Patterns(TomlSection table, string key) =>
        table.Strings(key)?.Select(pattern => new Wildcard(pattern)).ToArray();
}

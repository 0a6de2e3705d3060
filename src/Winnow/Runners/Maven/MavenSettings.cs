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
    private const string Wrapper = "./mvnw";

    /// <summary>The classes of the other modules are still listed, and their skips must not be recorded.</summary>
    private static readonly string[] ModuleOptions = ["-pl", "--projects", "-rf", "--resume-from"];

    public static RunnerKind Kind { get; } =
        new("maven", Detect, Propose, Configure)
        {
            Manifests = [MavenModule.PomName],
            SelectsWithinTests = typed => typed.Any(SelectsMethods) || typed.HaveOption(ModuleOptions),
        };

    /// <summary>Whether a class is one of the suite's.</summary>
    /// <param name="className">Its full name.</param>
    /// <param name="picked">Whether Surefire would run it.</param>
    public bool Selects(string className, bool picked)
    {
        bool included = Include?.Any(pattern => pattern.Matches(className)) ?? picked;
        return included && !Exclude.Any(pattern => pattern.Matches(className));
    }

    /// <summary>Such as -Dtest=CartTest#adds, -Dgroups=quick or -DexcludedGroups=slow.</summary>
    private static bool SelectsMethods(string argument) =>
        argument.Contains('#') || argument.Contains("groups=", StringComparison.OrdinalIgnoreCase);

    private static bool Detect(string root) => File.Exists(Path.Join(root, MavenModule.PomName));

    private static Proposal Propose(string root)
    {
        string[] command = CommandIn(root);
        string table = $"""
            command = {TomlValue.List(command)}
            # args = ["-Pci"]
            # include = ["*Test", "*Spec"]   # class names; by default those that Surefire picks
            # exclude = ["*SlowTest"]
            """;
        var options = new MavenOptions(new Launch(command, root));
        IEnumerable<string> classes = MavenModule
            .FindAll(root)
            .SelectMany(module => Failsafe.InSources(module, options));
        return new Proposal(table) { Warnings = Failsafe.Warning(classes) is { } warning ? [warning] : [] };
    }

    /// <summary>The wrapper often loses its permission to execute in a checkout made on Windows.</summary>
    private static string[] CommandIn(string root)
    {
        if (!File.Exists(Path.Join(root, Wrapper)))
        {
            return ["mvn"];
        }

        if (Launch.Which(Wrapper, root) is not null)
        {
            return [Wrapper];
        }

        return OperatingSystem.IsWindows() ? ["mvn"] : ["sh", Wrapper];
    }

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("command", "args", "include", "exclude");
        Launch maven = table.Command("command", root, usual: ["mvn"]).With([.. table.Arguments(typed), "--batch-mode"]);
        Wildcard[]? include = Patterns(table, "include");
        Wildcard[] exclude = Patterns(table, "exclude") ?? [];
        return () => new MavenRunner(new MavenSettings(maven, include, exclude));
    }

    private static Wildcard[]? Patterns(TomlSection table, string key) =>
        table.Strings(key)?.Select(pattern => new Wildcard(pattern)).ToArray();
}

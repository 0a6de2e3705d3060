using System.Text.RegularExpressions;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Go;

/// <summary>What <c>init</c> writes for Go. One agent will do, since Go runs packages side by side.</summary>
internal static partial class GoProposal
{
    /// <summary>Build tags that say where a file compiles, and not which suite it is in.</summary>
    private static readonly string[] PlatformTags =
    [
        .. "aix android darwin dragonfly freebsd illumos ios js linux netbsd openbsd plan9 solaris unix".Split(' '),
        .. "wasip1 windows zos 386 amd64 arm arm64 loong64 mips mips64 mips64le mipsle ppc64 ppc64le".Split(' '),
        .. "riscv64 s390x wasm cgo gc gccgo ignore race msan asan".Split(' '),
    ];

    public static Proposal For(string root)
    {
        List<ScriptedCommand> commands = ScriptedCommand.FindAll(root, "go test");
        ScriptedCommand? usual = ScriptedCommand.Usual(commands);
        var flags = new GoFlags(usual?.Arguments ?? []);
        if (Array.Exists(["c", "list", "bench", "fuzz"], flags.IsOn))
        {
            usual = null;
            flags = new GoFlags([]);
        }

        string[] arguments = [.. flags.Known.Where(flag => flag is not ("-v" or "-json")), .. flags.Others];
        string[] modules = [.. GoModules.WithTests(root)];
        bool namesPackages = flags.Packages is not ([] or [GoSettings.EveryPackage]) && modules is [""];
        string packages = TomlValue.List(namesPackages ? flags.Packages : [GoSettings.EveryPackage]);
        string table = $"""
            # modules = ["."]   # by default, every module here that has tests
            {(namesPackages ? "" : "# ")}packages = {packages}   # in each module
            {ScriptedCommand.ArgumentsLine(arguments, example: ["-race", "-tags", "integration"])}   # flags of go test
            """;

        List<string> warnings = [.. ScriptedCommand.Warnings(commands, usual)];
        if (namesPackages)
        {
            warnings.Add($"only the packages {packages} are run, as in {usual!.File}");
        }

        string[] tags = [.. SuiteTags(root).Except(flags["tags"]?.Split(',', ' ') ?? [])];
        if (tags.Length > 0)
        {
            string named = Wording.Some(tags, most: tags.Length);
            warnings.Add($"tests that need the build tags {named} are not run; add -tags to 'args' to run them");
        }

        return new Proposal(table) { Warnings = warnings };
    }

    /// <summary>The tags without which some test file is left out.</summary>
    private static IEnumerable<string> SuiteTags(string root)
    {
        IEnumerable<string> constraints = ProjectFiles
            .Find(root, "*_test.go")
            .Where(file => !file.Contains("testdata/", StringComparison.Ordinal))
            .SelectMany(file =>
                File.ReadLines(Path.Join(root, file)).TakeWhile(line => !PackageClause().IsMatch(line))
            );
        return constraints
            .SelectMany(line => Constraint().Match(line).Groups["tag"].Captures)
            .Select(tag => tag.Value)
            .Where(tag => !tag.StartsWith('!') && !tag.Contains('.') && !PlatformTags.Contains(tag));
    }

    [GeneratedRegex(@"^package\s")]
    private static partial Regex PackageClause();

    [GeneratedRegex(@"^//(go:build| \+build)(?>[^\w!]+(?<tag>!?[\w.]+))+")]
    private static partial Regex Constraint();
}

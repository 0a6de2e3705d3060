using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary><c>go test</c>, a package at a time. An id is a top-level test with all its subtests, as <c>package.TestName</c>.</summary>
internal sealed partial class GoRunner(Launch test, string[]? modules, string[] packages, string[] arguments) : IRunner
{
    private readonly Dictionary<string, Launch> _homes = [];

    public static RunnerKind Kind { get; } =
        new(
            "go",
            Detect: root => RunnerKind.Files(root, "go.mod").Any(),
            Template: _ =>
                """
                    # modules = ["."]                            # by default, every module here that has tests
                    # packages = ["./..."]                       # in each module
                    # args = ["-race", "-tags", "integration"]   # flags of go test
                    """,
            Configure
        )
        {
            Parallel = true,
            Manifests = ["go.mod"],
        };

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        var tests = new List<ListedTest>();
        foreach (
            Launch module in (modules ?? TestedModules(test.Folder)).Select(folder =>
                test with
                {
                    Folder = Path.Join(test.Folder, folder),
                }
            )
        )
        {
            // TestMain may print too, even on the line of a name. A listing of no test shows what is only that.
            List<GoEvent> said = await ListingAsync(module, ".", agent, cancel);
            bool noisy = said.Exists(line =>
                Name().Match(line.Output).Value != line.Output.TrimEnd() && !Verdict().IsMatch(line.Output)
            );
            IEnumerable<ListedTest> Names(List<GoEvent> lines) =>
                lines
                    .Where(line => Name().IsMatch(line.Output) && !Verdict().IsMatch(line.Output))
                    .Select(line => new ListedTest($"{line.Package}.{Name().Match(line.Output).Value}", line.Package));
            foreach (
                ListedTest found in Names(said)
                    .Except(noisy ? Names(await ListingAsync(module, "^$", agent, cancel)) : [])
            )
            {
                tests.Add(found);
                _homes[found.Group!] = module;
            }
        }

        return tests;
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "go test");
        var outputs = new Dictionary<string, OutputTail>();
        bool Hear(string line)
        {
            if (GoEvent.Parse(line) is not { } said)
            {
                return false;
            }

            run.Recent.Append(said.Output);
            if (said.Id is not { } id)
            {
                return true;
            }

            OutputTail output = outputs.TryGetValue(id, out OutputTail? known) ? known : outputs[id] = new OutputTail();
            output.Append(said.Output);
            if (said is { IsSubtest: false, Outcome: { } outcome })
            {
                run.Ended(id, outcome, said.Elapsed, output.ToString());
                outputs.Remove(id);
            }
            else if (said is { IsSubtest: false, Action: "run" or "cont" or "pause" })
            {
                (said.Action == "pause" ? run.Paused : (Action<string>)run.Started)(id);
            }

            return true;
        }

        // A name is an identifier, so it holds no dot, and nothing that a pattern would misread.
        foreach (
            IGrouping<string, string> package in batch.Names.GroupBy(
                id => id[..id.LastIndexOf('.')],
                id => id[(id.LastIndexOf('.') + 1)..]
            )
        )
        {
            foreach (string[] names in ToolRun.Chunks(package))
            {
                await run.RunAsync(
                    _homes[package.Key]
                        .With(["-json", "-count=1", $"-run=^({string.Join('|', names)})$", package.Key, .. arguments]),
                    names.Select(name => $"{package.Key}.{name}"),
                    Hear
                );
            }
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    /// <summary>A pattern such as ./... stops at another module, so each is asked in turn. Folders that Go passes over are passed over.</summary>
    private static IEnumerable<string> TestedModules(string root)
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
        };
        string Home(string folder) =>
            folder == "" || File.Exists(Path.Join(root, folder, "go.mod"))
                ? folder
                : Home(Path.GetDirectoryName(folder)!);
        return Directory
            .EnumerateFiles(root, "*_test.go", options)
            .Select(file => Path.GetDirectoryName(Path.GetRelativePath(root, file))!)
            .Distinct()
            .Where(folder =>
                !folder
                    .Split(Path.DirectorySeparatorChar)
                    .Any(part => part is "vendor" or "testdata" or "node_modules" or ['_', ..])
            )
            .Select(Home)
            .Distinct()
            .Order(StringComparer.Ordinal);
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        (Launch test, string[] packages, string[] arguments) = (
            table.Only("command", "modules", "packages", "args").Command("command", root, "go", "test"),
            table.Strings("packages") ?? ["./..."],
            table.Arguments()
        );
        string[]? modules = table.Strings("modules");
        return () => new GoRunner(test, modules, packages, arguments);
    }

    [GeneratedRegex(@"(Test|Example|Fuzz)(?!\p{Ll})\w*(?=\r?$)")]
    private static partial Regex Name();

    [GeneratedRegex(@"^(ok|\?) +\t|^Benchmark\w*\r?$")]
    private static partial Regex Verdict();

    private async Task<List<GoEvent>> ListingAsync(Launch module, string pattern, Agent agent, CancellationToken cancel)
    {
        try
        {
            return
            [
                .. (
                    await module
                        .With(["-json", "-list", pattern, .. packages, .. arguments])
                        .ReadAsync(agent, "the build", cancel)
                )
                    .Split('\n')
                    .Select(GoEvent.Parse)
                    .OfType<GoEvent>(),
            ];
        }
        catch (RunnerException error)
        {
            throw new RunnerException(
                error.Message,
                string.Concat(
                    error
                        .Output.Split('\n')
                        .Select(line => GoEvent.Parse(line)?.Output ?? $"{line}\n")
                        .Where(line => Name().Match(line) is not { Success: true, Index: 0 })
                )
            );
        }
    }
}

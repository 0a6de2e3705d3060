using System.Text.RegularExpressions;
using Winnow.Configuration;
using Winnow.Planning;
using Winnow.Results;
using Winnow.Running.Processes;

namespace Winnow.Running.Tools;

/// <summary><c>go test</c>, a package at a time. An id is a top-level test with all its subtests, as <c>package.TestName</c>.</summary>
internal sealed partial class GoRunner(Launch test, string[] packages, string[] arguments) : IRunner
{
    public static RunnerKind Kind { get; } = new(
        "go",
        Detect: root => File.Exists(Path.Join(root, "go.mod")),
        Template: _ => """
            packages = ["./..."]
            # args = ["-race", "-tags", "integration"]   # flags of go test
            """,
        Configure)
    { Parallel = true, Manifests = ["go.mod"] };

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        try
        {
            string listing = await test.With(["-json", "-list", ".", .. packages, .. arguments]).ReadAsync(agent, "the build", cancel);
            return [.. listing.Split('\n').Select(GoEvent.Parse).OfType<GoEvent>().Where(said => Runnable().IsMatch(said.Output)).Select(said => new ListedTest($"{said.Package}.{said.Output.Trim()}", said.Package))];
        }
        catch (RunnerException error)
        {
            throw new RunnerException(error.Message, string.Concat(error.Output.Split('\n').Select(line => GoEvent.Parse(line)?.Output ?? $"{line}\n").Where(line => !Runnable().IsMatch(line))));
        }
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
        foreach (IGrouping<string, string> package in batch.Tests.GroupBy(id => id[..id.LastIndexOf('.')], id => id[(id.LastIndexOf('.') + 1)..]))
        {
            foreach (string[] names in ToolRun.Chunks(package))
            {
                await run.RunAsync(test.With(["-json", "-count=1", $"-run=^({string.Join('|', names)})$", package.Key, .. arguments]), names.Select(name => $"{package.Key}.{name}"), Hear);
            }
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        (Launch test, string[] packages, string[] arguments) = (table.Only("command", "packages", "args").Command("command", root, "go", "test"), table.Strings("packages") ?? ["./..."], table.Arguments());
        return () => new GoRunner(test, packages, arguments);
    }

    [GeneratedRegex(@"^(Test|Example|Fuzz)\w*\r?$")]
    private static partial Regex Runnable();
}

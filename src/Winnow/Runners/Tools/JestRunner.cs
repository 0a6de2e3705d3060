using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>Jest. An id is a test file's path, because titles need not be unique and cannot be selected file by file.</summary>
internal sealed class JestRunner(Launch jest, string[] arguments) : IRunner
{
    private readonly Plugin _reporter = new("winnow-jest.cjs");

    public static RunnerKind Kind { get; } =
        new(
            "jest",
            Detect: root => ToolSettings.UsesPackage(root, "jest"),
            Template: _ =>
                """
                    # command = ["node", "--experimental-vm-modules", "node_modules/jest/bin/jest.js"]
                    # args = ["--config=jest.ci.js"]   # options, as --name=value; no paths
                    """,
            Configure
        )
        {
            Manifests = ["package.json"],
        };

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        string listing = await jest.With([.. arguments, "--listTests", "--json"])
            .ReadAsync(agent, "listing with Jest", cancel);
        string paths = Array.FindLast(listing.Split('\n'), line => line.StartsWith('['))
            ?? throw new RunnerException("Jest printed no list of tests", listing);

        // Jest gives real paths, and the root may be reached through a link.
        string root = (
            await new Launch(["node", "-p", "process.cwd()"], jest.Folder).ReadAsync(agent, "node", cancel)
        ).TrimEnd('\r', '\n');
        return
        [
            .. JsonElement
                .Parse(paths)
                .EnumerateArray()
                .Select(path => path.GetString()!)
                .Distinct()
                .Select(path => new ListedTest(Path.GetRelativePath(root, path).Replace('\\', '/'), "jest")),
        ];
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "Jest");
        foreach (string[] tests in ToolRun.Chunks(batch.Names))
        {
            await _reporter.RunAsync(
                run,
                jest.With([
                    .. arguments,
                    $"--reporters={_reporter.Path}",
                    "--runTestsByPath",
                    .. tests.Select(test => $"./{test}"),
                ]),
                tests
            );
        }
    }

    public ValueTask DisposeAsync()
    {
        _reporter.Dispose();
        return ValueTask.CompletedTask;
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        const string Script = "node_modules/jest/bin/jest.js";
        Launch jest = table
            .Only("command", "args")
            .Command(
                "command",
                root,
                File.Exists(Path.Join(root, Script)) ? ["node", Script] : ["npx", "--no", "--", "jest"]
            );
        string[] arguments = table.Arguments();
        return () => new JestRunner(jest, arguments);
    }
}

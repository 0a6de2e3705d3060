using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Jest;

/// <summary>
/// Jest. An id is a test file's path, because titles need not be unique and cannot be selected file by file.
/// </summary>
/// <param name="jest">Jest, with the user's arguments.</param>
internal sealed class JestRunner(Launch jest) : IRunner
{
    private readonly Plugin _reporter = new("winnow-jest.cjs");

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        string listing = await jest.With("--listTests", "--json").ReadAsync(agent, "listing with Jest", cancel);
        string? json = Array.FindLast(listing.Split('\n'), line => line.StartsWith('['));
        if (json is null)
        {
            throw new RunnerException("Jest printed no list of tests", listing);
        }

        string root = await RealRootAsync(agent, cancel);
        IEnumerable<string> files = JsonElement.Parse(json).EnumerateArray().Select(file => file.GetString()!);
        return [.. files.Distinct().Select(file => new ListedTest(IdOf(file, root), "jest"))];
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "Jest");
        foreach (List<TestId> tests in CommandLineLimit.Split(batch.Tests, test => test.Text))
        {
            IEnumerable<string> files = tests.Select(test => $"./{test.Text}");
            Launch launch = jest.With([$"--reporters={_reporter.Path}", "--runTestsByPath", .. files]);
            await _reporter.RunAsync(run, launch, tests);
        }
    }

    public ValueTask DisposeAsync()
    {
        _reporter.Dispose();
        return ValueTask.CompletedTask;
    }

    private static TestId IdOf(string file, string root) => new(Path.GetRelativePath(root, file).Replace('\\', '/'));

    /// <summary>Jest gives real paths, and the root may be reached through a link.</summary>
    private async Task<string> RealRootAsync(Agent agent, CancellationToken cancel)
    {
        var printFolder = new Launch(["node", "-p", "process.cwd()"], jest.Folder);
        string folder = await printFolder.ReadAsync(agent, "node", cancel);
        return folder.TrimEnd('\r', '\n');
    }
}

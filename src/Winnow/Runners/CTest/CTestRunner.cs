using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.CTest;

/// <summary>
/// CMake's test driver. Tests are selected by number, which every version can do exactly and for any name.
/// </summary>
internal sealed class CTestRunner(CTestSettings settings) : IRunner
{
    /// <summary>A selection begins with the start, end and stride of a range, and this one holds no test.</summary>
    private const string EmptyRange = "0,0,0";

    private readonly Scratch _scratch = new();
    private Dictionary<string, TestId> _testsByNumber = [];

    /// <summary>The numbers of each id, since several tests may have one name.</summary>
    private ILookup<TestId, string>? _numbers;

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        if (!File.Exists(Path.Join(settings.Folder, CTestSettings.CacheFile)))
        {
            await settings.Generate.ReadAsync(agent, "configuring the build", cancel);
        }

        await settings.Build.ReadAsync(agent, "the build", cancel);
        string listing = await settings.List.ReadAsync(agent, "listing with ctest", cancel);
        _testsByNumber = CTestOutput.ParseListing(listing);
        _numbers = _testsByNumber.ToLookup(test => test.Value, test => test.Key);
        return [.. _numbers.Select(test => new ListedTest(test.Key, "ctest"))];
    }

    public async Task RunAsync(BatchRun batch)
    {
        string selectionFile = _scratch.NewPath(".txt");
        IEnumerable<string> numbers = batch.Tests.SelectMany(test => _numbers![test]);

        // CTest drops the file's last character.
        await File.WriteAllTextAsync(selectionFile, $"{EmptyRange},{string.Join(',', numbers)}\n");

        Launch ctest = settings.Run.With("--output-on-failure", "-I", selectionFile);
        var variables = new Dictionary<string, string> { ["CTEST_PROGRESS_OUTPUT"] = "0" };
        var run = new ToolRun(batch, "ctest", rowsOf: test => _numbers![test].Count());
        await run.RunAsync(ctest with { Environment = variables }, batch.Tests, new CTestOutput(run, _testsByNumber));
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }
}

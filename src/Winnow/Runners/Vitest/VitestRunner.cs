using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Vitest;

/// <summary>
/// Vitest 3 or later, through its Node API, because its command line matches files by substring. An id is a test
/// file's path.
/// </summary>
internal sealed class VitestRunner(VitestSettings settings) : IRunner
{
    private readonly Plugin _driver = new("winnow-vitest.mjs");

    private Launch Vitest => settings.Node.With([_driver.Path, .. settings.Arguments]);

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        string listing = await _driver.ForListing(Vitest).ReadAsync(agent, "listing with Vitest", cancel);
        List<TestId> tests = _driver.ParseListing(listing, "Vitest");
        return [.. tests.Select(test => new ListedTest(test, "vitest"))];
    }

    public Task RunAsync(BatchRun batch) => _driver.RunAsync(new ToolRun(batch, "Vitest"), Vitest, batch.Tests);

    public ValueTask DisposeAsync()
    {
        _driver.Dispose();
        return ValueTask.CompletedTask;
    }
}

using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>Vitest 3 or later, through its Node API, because its command line matches files by substring. An id is a test file's path.</summary>
internal sealed class VitestRunner(Launch node, string[] arguments) : IRunner
{
    private readonly Plugin _driver = new("winnow-vitest.mjs");

    public static RunnerKind Kind { get; } =
        new(
            "vitest",
            Detect: root => ToolSettings.UsesPackage(root, "vitest"),
            Template: _ =>
                """
                    # node = ["yarn", "node"]
                    # args = ["--project=unit"]   # options and paths, as you would give them to vitest
                    """,
            Configure
        )
        {
            Manifests = ["package.json"],
        };

    private Launch Vitest => node.With([_driver.Path, .. arguments]);

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel) =>
        [
            .. _driver
                .Listed(await _driver.Inform(Vitest, null).ReadAsync(agent, "listing with Vitest", cancel), "Vitest")
                .Select(id => new ListedTest(id, "vitest")),
        ];

    public Task RunAsync(BatchRun batch) => _driver.RunAsync(new ToolRun(batch, "Vitest"), Vitest, batch.Names);

    public ValueTask DisposeAsync()
    {
        _driver.Dispose();
        return ValueTask.CompletedTask;
    }

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        (Launch node, string[] arguments) = (
            table.Only("node", "args").Command("node", root, "node"),
            table.Arguments()
        );
        return () => new VitestRunner(node, arguments);
    }
}

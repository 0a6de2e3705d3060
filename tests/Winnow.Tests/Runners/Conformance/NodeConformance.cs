namespace Winnow.Tests.Runners.Conformance;

/// <summary>For the tools on Node, where a test is a file.</summary>
/// <param name="tool">The name of the runner, and of its package.</param>
/// <param name="imports">The first line of a test file, which provides <c>fs</c> and <c>test</c>.</param>
public abstract class NodeConformance(string tool, string imports) : Promises
{
    protected override string Runner => tool;

    protected override string[] Awkward => ["a", "data", "[id] (é)+", "i", "-x/a", "A"];

    protected override int SuiteSize => 8;

    protected override int ExitCodeOfBrokenBuild => 1;

    protected override void Write(string[] names)
    {
        string modules = Path.Join(Sandbox.Repository, "tests", "fixtures", "node", "node_modules");
        Needs.Require(Directory.Exists(modules), "npm install in tests/fixtures/node");
        Directory.CreateSymbolicLink(Box["node_modules"], modules);
        Box.Write("package.json", $$"""{ "devDependencies": { "{{tool}}": "*" } }""");
        foreach (string name in names)
        {
            Box.Write(Id(name), TestFile(name));
        }
    }

    protected override string Id(string name) => $"{name}.test.js";

    protected override void Break() => Box.Write("broken.test.js", "this is not JavaScript");

    private string TestFile(string name) =>
        $$"""
            {{imports}}
            test.skip('later', () => {});
            test('same title', () => {
              fs.appendFileSync(process.env.PROBE_LOG, {{Quoted(name)}} + '\n');
              if (process.env.PROBE_FAIL === {{Quoted(name)}}) throw new Error('asked to fail');
            });
            """;
}

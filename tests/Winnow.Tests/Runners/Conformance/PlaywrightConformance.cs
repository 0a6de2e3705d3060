namespace Winnow.Tests.Runners.Conformance;

/// <summary>The titles hold what Playwright's own filters take for a pattern, a tag or a separator.</summary>
public sealed class PlaywrightConformance : Promises
{
    private const string SourceHead = """
        const fs = require('fs');
        const { test } = require('@playwright/test');
        const probe = (name) => async () => {
          fs.appendFileSync(process.env.PROBE_LOG, name + '\n');
          process.stdout.write('no newline ');
          if (process.env.PROBE_FAIL === name) throw new Error('asked to fail');
        };

        """;

    protected override string Runner => "playwright";

    protected override string[] Awkward => ["a", "a > b", "[id] (é)+ @tag", "A", "x › y", "x"];

    protected override int SuiteSize => 12;

    protected override void Write(string[] names)
    {
        Directory.CreateSymbolicLink(Box["node_modules"], Path.GetDirectoryName(NodeProject.Package("playwright"))!);
        Box.Write("package.json", """{ "devDependencies": { "@playwright/test": "*" } }""");
        Box.Write("a.spec.js", SourceHead + string.Concat(names.Select(TestCall)));
    }

    protected override string Id(string name) => $"a.spec.js › {name}";

    protected override void Break() => Box.Write("broken.spec.js", "this is not JavaScript");

    private static string TestCall(string name) => $"test({Quoted(name)}, probe({Quoted(name)}));\n";
}

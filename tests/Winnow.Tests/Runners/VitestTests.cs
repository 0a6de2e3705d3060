using Winnow.Results;

namespace Winnow.Tests.Runners;

public sealed class VitestTests : IDisposable
{
    private const string Imports = "import fs from 'fs'; import { test, expectTypeOf } from 'vitest';";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_scripts_type_tests_run_and_an_unhandled_error_is_shown()
    {
        NodeProject.Init(_box, Package("vitest run --typecheck"), needs: "typescript");
        _box.Write(
            "tsconfig.json",
            """{ "compilerOptions": { "noResolve": true, "lib": ["es5"], "types": [], "skipLibCheck": true } }"""
        );
        _box.Write("t.test-d.ts", "declare const test: any; test('t', () => { const text: string = 1 })");
        _box.Write("ok.test.js", $"{Imports} test('ok', () => {{ Promise.reject(new Error('astray')) }})");

        Finished run = _box.Winnow("run", "--json").Expect(3);

        Assert.Equal(["t.test-d.ts"], run.Tests("failed"));
        Assert.Contains("astray", run.Error);
    }

    [Fact]
    public void Reports_and_the_coverage_threshold_cover_a_retry()
    {
        const string Script =
            "vitest --coverage --coverage.thresholds.functions=100 --reporter=junit --outputFile=report.xml";
        const string FailsOnce = "if (!fs.existsSync('once')) { fs.writeFileSync('once', ''); throw 'flake' }";
        NodeProject.Init(_box, Package(Script), needs: "typescript");
        _box.Write("m.js", "export const a = () => 1;\nexport const b = () => 2;\nexport const c = () => 3;");
        _box.Write("a.test.js", $"{Imports} import {{ a }} from './m.js'; test('a', () => {{ a() }})");
        _box.Write("b.test.js", $"{Imports} import {{ b }} from './m.js'; test('b', () => {{ {FailsOnce}; b() }})");

        Finished run = _box.Winnow("run", "--retries", "1").Expect(3);

        Assert.Contains("Coverage for functions (66.66%)", run.Error);
        Report report = Report.Read(_box["report.xml"], Assert.Fail)!;
        Assert.Equal(["Passed", "Passed"], report.Attempts.Select(attempt => $"{attempt.Outcome}"));
    }

    [Fact]
    public void On_Vitest_3_a_file_that_does_not_load_fails_with_its_error()
    {
        Directory.CreateDirectory(_box["node_modules"]);
        Directory.CreateSymbolicLink(_box["node_modules/vitest"], NodeProject.Package("vitest3"));
        _box.Write("package.json", Package("vitest --pool=threads"));
        _box.Write("a.test.js", "import './absent.js';");
        _box.Write("ok.test.js", $"{Imports} test('ok', () => {{}})");
        _box.Winnow("init").Expect(0);

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["a.test.js"], run.Tests("failed"));
        Assert.Equal(["ok.test.js"], run.Tests("passed"));
        Assert.Contains("absent.js", run.Error);
    }

    [Fact]
    public void A_file_that_needs_another_without_isolation_is_judged_in_its_company()
    {
        NodeProject.Init(_box, Package("vitest --no-isolate --maxWorkers=1 --no-cache"), needs: "vitest");

        // Vitest starts with the larger file.
        _box.Write(
            "a.test.js",
            $"{Imports} test('a, with the longer title of the two', () => {{ globalThis.up = 1 }})"
        );
        _box.Write("b.test.js", $"{Imports} test('b', () => {{ up }})");
        _box.Remember("0", [("a.test.js", "passed", 1e6), ("b.test.js", "passed", 0.1)]);
        _box.Write("winnow.toml", "confirm-time = '1000h'\n" + File.ReadAllText(_box["winnow.toml"]));

        Assert.Contains("b.test.js", _box.Winnow("run", "--budget", "1h", "--json").Expect(0).Tests("passed"));
    }

    [Fact]
    public void A_stop_lets_the_running_file_end_and_starts_no_other()
    {
        const string Slow = """
            test('waits', async () => {
              fs.writeFileSync('began', '');
              while (!fs.existsSync('failed')) await new Promise(done => setTimeout(done, 20));
              await new Promise(done => setTimeout(done, 1000));
            }, 1e5);
            test('last', () => fs.appendFileSync('log', 'b'));
            """;
        const string Failing = """
            test('fails', async () => {
              while (!fs.existsSync('began')) await new Promise(done => setTimeout(done, 20));
              fs.writeFileSync('failed', '');
              throw 'no';
            }, 1e5);
            """;
        NodeProject.Init(_box, Package("vitest --maxWorkers=2 --no-cache"), needs: "vitest");

        // Vitest starts with the larger files.
        _box.Write("a.test.js", Imports + Failing);
        _box.Write("b.test.js", Imports + Slow);
        _box.Write("c.test.js", $"{Imports} test('c', () => fs.appendFileSync('log', 'c'))");

        Finished run = _box.Winnow("run", "--fail-fast", "--json").Expect(1);

        Assert.Equal(["b"], _box.Lines("log"));
        Assert.Equal(["b.test.js"], run.Tests("passed"));
    }

    private static string Package(string script) => $$"""{ "type": "module", "scripts": { "test": "{{script}}" } }""";
}

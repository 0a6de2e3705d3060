using Winnow.Results;

namespace Winnow.Tests.Runners;

public sealed class JestTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Reports_and_the_coverage_threshold_cover_the_whole_run()
    {
        const string Package = """
            {
              "scripts": { "test": "TZ=Asia/Tokyo jest --coverage -i" },
              "jest": {
                "transform": {},
                "reporters": [["jest-junit", { "outputName": "report.xml" }]],
                "coverageThreshold": { "global": { "functions": 100 } }
              }
            }
            """;
        NodeProject.Init(_box, Package, needs: "jest-junit");
        _box.Write("m.js", "exports.a = () => 1; exports.b = () => 2;");
        _box.Write("a.test.js", "test('a', () => { require('./m').a(); expect(process.env.TZ).toBe('Asia/Tokyo') })");
        _box.Write("c.test.js", "test('c', () => expect(process.argv.slice(2)).toEqual(['--coverage', '-i']))");
        _box.Write("b.test.js", $"test('b', () => {{ {FailsOnce("b")}; require('./m').b() }})");

        // Only the two starts together cover both functions.
        Assert.Equal(["b.test.js"], _box.Winnow("run", "--retries", "1", "--json").Expect(0).Tests("flaky"));
        Report report = Report.Read(_box["report.xml"], Assert.Fail)!;
        Assert.Equal(["Passed", "Passed", "Passed"], report.Attempts.Select(attempt => $"{attempt.Outcome}"));

        _box.Write("b.test.js", $"test('b', () => {{ {FailsOnce("again")} }})");
        Assert.Contains("Coverage for functions (50%)", _box.Winnow("run", "--retries", "1").Expect(3).Error);

        _box.Write("slow.test.js", "test('slow', () => {})");
        _box.Remember("0", [("slow.test.js", "passed", 1e6)]);
        Assert.Contains("coverage threshold is off", _box.Winnow("run", "--budget", "1h").Expect(0).Error);
    }

    [Fact]
    public void A_stop_cuts_no_file_off_and_runs_the_teardown_though_the_command_sets_NODE_OPTIONS()
    {
        const string Package = """
            { "jest": { "transform": {}, "testSequencer": "./byName.js", "globalTeardown": "./teardown.js" } }
            """;
        NodeProject.Init(_box, Package, needs: "jest");
        _box.Write(
            "winnow.toml",
            """
            runner = "jest"
            [jest]
            command = ["env", "NODE_OPTIONS=--no-warnings", "jest"]
            args = ["--maxWorkers=2", "--no-cache"]
            """
        );
        _box.Write(
            "byName.js",
            """
            module.exports = class {
              sort(all) { return all.sort((a, b) => a.path < b.path ? -1 : 1) }
              cacheResults() {}
            }
            """
        );
        _box.Write("teardown.js", $"module.exports = () => {Logs("torn down")}");
        _box.Write("a.test.js", $"test('a', async () => {{ {Awaits("b began")}; {Logs("a")}; throw 'no' }}, 1e5)");
        _box.Write(
            "b.test.js",
            $"test('b', async () => {{ {Logs("b began")}; {Awaits("a")}; {Sleeps(1000)}; {Logs("b")} }}, 1e5)"
        );
        _box.Write("c.test.js", $"test('c', () => {Logs("c")})");

        Finished run = _box.Winnow("run", "--fail-fast", "--json").Expect(1);

        Assert.Equal(["b began", "a", "b", "torn down"], _box.Lines("log"));
        Assert.Equal(["a.test.js"], run.Tests("failed"));
        Assert.Equal(["b.test.js"], run.Tests("passed"));
    }

    private static string Logs(string line) => $"require('fs').appendFileSync('log', '{line}\\n')";

    private static string Sleeps(int milliseconds) => $"await new Promise(done => setTimeout(done, {milliseconds}))";

    private static string Awaits(string line) =>
        $"while (!/^{line}$/m.test(require('fs').readFileSync('log', {{ flag: 'a+' }}))) {Sleeps(20)}";

    private static string FailsOnce(string mark) =>
        $"const fs = require('fs'); if (!fs.existsSync('{mark}')) {{ fs.writeFileSync('{mark}', ''); throw 'flake' }}";
}

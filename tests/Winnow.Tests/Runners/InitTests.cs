using System.Text.Json;
using Winnow.Configuration;
using Winnow.Runners;
using Winnow.Runners.Node;
using Winnow.Runners.Survey;
using Winnow.Text;

namespace Winnow.Tests.Runners;

public sealed class InitTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("jest --ci -c 'my config.js' src", "args = ['--ci', '-c', 'my config.js', 'src']")]
    [InlineData("cross-env TZ=UTC A='b c' jest --watch", "env = { TZ = 'UTC', A = 'b c' }")]
    [InlineData("NODE_OPTIONS=\"$NODE_OPTIONS --x\" npx jest", "env = { NODE_OPTIONS = '$NODE_OPTIONS --x' }")]
    [InlineData("export A='$5' && jest -t \"a$\" > out 2>&1", "args = ['-t', 'a$']", "env = { A = '$$5' }")]
    [InlineData(
        "node --expose-gc node_modules/.bin/jest",
        "command = ['node', '--expose-gc', 'node_modules/.bin/jest']"
    )]
    [InlineData("node --x $(yarn bin jest)", "command = ['node', '--x', 'node_modules/jest/bin/jest.js']")]
    [InlineData("react-scripts test --env=jsdom", "command = ['react-scripts', 'test']", "args = ['--env=jsdom']")]
    [InlineData("CI=1 npm run unit -- --ci", "args = ['-i', '--ci']", "env = { CI = '1' }")]
    [InlineData("yarn unit --ci", "args = ['-i', '--ci']")]
    [InlineData("run-s uni*", "args = ['-i']")]
    [InlineData("jest t/*.js '*.ts'", "args = ['t/*.js', '*.ts']", "expand = ['t/*.js']")]
    [InlineData("vitest --typecheck run --ui", "args = ['--typecheck']")]
    [InlineData("dotenv -e .env -- pnpm exec vitest", "node = ['dotenv', '-e', '.env', '--', 'node']")]
    public void The_test_scripts_options_are_kept(string script, params string[] expected)
    {
        Proposal proposal = Propose(("test", script), ("unit", "jest -i"));

        IEnumerable<string> settings = proposal.Table.Split('\n').Select(line => line.Split('#')[0].Trim());
        Assert.Equal(expected, settings.Where(line => line.Length > 0).Select(line => line.Replace('"', '\'')));
    }

    [Theory]
    [InlineData("test", "tsc -p . && vitest", "'tsc -p .'")]
    [InlineData("pretest", "eslint .", "'eslint .'")]
    [InlineData("test", "vitest && vitest -c e2e.js", "'vitest -c e2e.js'")]
    [InlineData("test", "vitest --maxWorkers $(nproc)", "'$(nproc)'")]
    [InlineData("test:e2e", "vitest --config e2e.js", "'test:e2e'")]
    public void What_is_not_taken_in_is_named(string name, string script, string named)
    {
        Proposal proposal = Propose(("test", "vitest"), ("coverage", "vitest run --coverage"), (name, script));

        Assert.Contains(proposal.Warnings, warning => warning.Contains(named));
    }

    [Fact]
    public void A_pattern_is_expanded_as_the_shell_would()
    {
        _box.Write("t/b.js", "");
        _box.Write("t/a.js", "");
        _box.Write("t/deep/c.js", "");

        Assert.Equal(["t/a.js", "t/b.js"], ShellExpansion.Words("t/*.js", _box.Root));
        Assert.Equal(["./t/deep/c.js"], ShellExpansion.Words("./t/**/*.js", _box.Root));
        Assert.Equal(["t/*.ts"], ShellExpansion.Words("t/*.ts", _box.Root));
    }

    [Fact]
    public void A_package_json_that_cannot_be_read_is_named()
    {
        _box.Write("package.json", """{ "scripts": { "test": "jest" }, }""");

        Assert.Contains("package.json cannot be read", _box.Winnow("init").Expect(0).Error);
    }

    [Fact]
    public void Every_other_suite_is_named_but_not_those_of_fixtures_and_vendored_code()
    {
        _box.Write("package.json", """{ "scripts": { "test": "jest" }, "devDependencies": { "vitest": "4" } }""");
        _box.Write("packages/a/package.json", """{ "scripts": { "test": "node --test" } }""");
        _box.Write("packages/b/package.json", """{ "scripts": { "test": "jest" } }""");
        _box.Write("packages/c/package.json", """{ "scripts": { "test": "echo no test && exit 1" } }""");
        string[] own = ["core/Cargo.toml", "core/macros/Cargo.toml", "e2e/playwright.config.ts", "tools/test_a.py"];
        string[] foreign = ["tests/fixtures/go/a_test.go", "third_party/x/build.gradle", "vendor/y/.rspec"];
        Array.ForEach([.. own, .. foreign], file => _box.Write(file, ""));

        Finished init = _box.Winnow("init", "--json").Expect(0);

        IEnumerable<string> leftOut = init.Json.Items("leftOut").Select(Describe);
        Assert.Equal("jest", init.Json.Text("runner"));
        Assert.Equal(
            [
                "cargo core cargo",
                "cargo core/macros cargo",
                "jest packages/b jest",
                "node:test packages/a",
                "playwright e2e playwright",
                "pytest tools pytest",
                "vitest . vitest",
            ],
            leftOut.Order(StringComparer.Ordinal)
        );
        Assert.Contains("node:test tests in 'packages/a'", init.Error);
        Assert.Contains("# order = \"units\"", _box.Lines("winnow.toml"));

        static string Describe(JsonElement suite) =>
            $"{suite.Text("tool")} {suite.Text("folder")} {suite.Text("runner")}".Trim();
    }

    [Fact]
    public void A_vendored_suite_is_not_taken_for_the_projects_own()
    {
        _box.Write("mix.exs", "");
        _box.Write("third_party/x/test_a.py", "");

        Assert.Empty(new ProjectSurvey(_box.Root).Runners());
    }

    /// <summary>The proposal for a package with these scripts, once it is known to be valid.</summary>
    private Proposal Propose(params (string Name, string Script)[] scripts)
    {
        var byName = scripts.GroupBy(script => script.Name).ToDictionary(same => same.Key, same => same.Last().Script);
        _box.Write("package.json", JsonSerializer.Serialize(new { scripts = byName }));
        RunnerKind kind = RunnerKind.DetectAll(_box.Root)[0];
        Proposal proposal = kind.Propose(_box.Root);
        Config.Read(_box.Write("winnow.toml", $"runner = '{kind.Name}'\n[{kind.Name}]\n{proposal.Table}"), Assert.Fail);
        return proposal;
    }
}

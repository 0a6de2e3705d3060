using System.Xml.Linq;
using Winnow.Runners.Playwright;

namespace Winnow.Tests.Runners;

public sealed class PlaywrightTests : IDisposable
{
    private const string Imports = "const { test, expect } = require('@playwright/test');\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Modes_marks_retries_and_set_up_projects_give_playwrights_own_verdicts()
    {
        Init(
            """
            retries: 1,
            reporter: [['junit', { outputFile: 'own.xml' }]],
            projects: [{ name: 'setup', testMatch: 'in.setup.js' }, { name: 'main', dependencies: ['setup'] }],
            """
        );
        _box.Write("in.setup.js", Imports + "test('log in', () => {});");
        _box.Write(
            "a.spec.js",
            Imports
                + """
                test.skip('skipped', () => {});
                test.fail('known bug', () => expect(1).toBe(2));
                test.fail('rare bug', ({}, info) => expect(info.retry).toBe(0));
                test('gives up', ({}, info) => { test.skip(info.retry > 0); throw new Error('once'); });
                test.describe.serial('steps', () => {
                  test('one', () => {});
                  test('two', ({}, info) => expect(info.retry).toBe(1));
                  test('three', () => {});
                });
                test.describe('group', () => {
                  test.describe.configure({ retries: 0 });
                  test.fail('mended', () => {});
                });
                """
        );

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["[main] › a.spec.js › group › mended"], run.Tests("failed"));
        Assert.Equal(
            ["[main] › a.spec.js › gives up", "[main] › a.spec.js › rare bug", "[main] › a.spec.js › steps"],
            run.Tests("flaky").Order()
        );
        Assert.Equal(["[setup] › in.setup.js › log in"], run.Tests("passed"));
        Assert.Equal(2, run.Tests("skipped").Length);
        Assert.Equal(9, XElement.Load(_box["own.xml"]).Descendants("testcase").Count());
    }

    [Fact]
    public void A_part_of_the_suite_gets_the_projects_reports_and_fails_on_a_global_tear_down()
    {
        Init("globalTeardown: './down.js', reporter: [['junit', { outputFile: 'own.xml' }]]");
        _box.Write("down.js", "module.exports = () => { throw new Error('cannot tear down'); };");
        _box.Write("a.spec.js", Imports + "test('one', () => {}); test('two', () => {});");

        _box.Remember("0", [("a.spec.js › one", "passed", 1e6), ("a.spec.js › two", "passed", 0.001)]);

        Finished run = _box.Winnow("run", "--json", "--budget", "1h").Expect(3);

        Assert.Equal(["a.spec.js › two"], run.Tests("passed"));
        Assert.Contains("cannot tear down", run.Error);
        Assert.Single(XElement.Load(_box["own.xml"]).Descendants("testcase"));
    }

    [Fact]
    public void A_retry_does_not_clear_a_failed_hook_that_kept_other_tests_from_running()
    {
        Init("");
        _box.Write(
            "a.spec.js",
            Imports
                + """
                const fs = require('fs');
                test.beforeAll(() => {
                  if (fs.existsSync('tried')) return;
                  fs.writeFileSync('tried', '');
                  throw new Error('only the first time');
                });
                test('one', () => {});
                test('two', () => expect(1).toBe(2));
                """
        );

        Finished run = _box.Winnow("run", "--json", "--retries", "1").Expect(1);

        Assert.Equal(["a.spec.js › one"], run.Tests("failed"));
        Assert.Equal(["a.spec.js › two"], run.Tests("skipped"));
    }

    [Fact]
    public void A_missing_snapshot_stays_a_failure_though_its_first_attempt_has_written_it()
    {
        Init("");
        _box.Write("a.spec.js", Imports + "test('one', () => {}); test('two', () => expect('x').toMatchSnapshot());");
        _box.Remember("0", [("a.spec.js › one", "passed", 1e6), ("a.spec.js › two", "passed", 0.001)]);
        _box.Write("winnow.toml", "runner = 'playwright'\nconfirm-time = '1000h'");

        Finished run = _box.Winnow("run", "--json", "--budget", "1h", "--retries", "1").Expect(1);

        Assert.Contains("Confirming", run.Error);
        Assert.Equal(["a.spec.js › two"], run.Tests("failed"));
    }

    [Theory]
    [InlineData(true, "--list")]
    [InlineData(true, "--shard=1/2")]
    [InlineData(true, "-u")]
    [InlineData(false, "--update-snapshots", "none")]
    [InlineData(false, "--grep", "@smoke")]
    public void Arguments_that_run_nothing_or_hide_failures_are_refused(bool refused, params string[] arguments) =>
        Assert.Equal(refused, new PlaywrightArguments(arguments).Refusal is not null);

    private void Init(string settings)
    {
        Directory.CreateSymbolicLink(_box["node_modules"], Path.GetDirectoryName(NodeProject.Package("playwright"))!);
        _box.Write("package.json", "{}");
        _box.Write("playwright.config.js", $"module.exports = {{ {settings} }};");
        _box.Write("winnow.toml", "runner = 'playwright'");
    }
}

using System.Text.RegularExpressions;
using Winnow.Processes;

namespace Winnow.Tests.Runners.Command;

/// <summary>Takes each recipe from the manual, and runs it on the real tool.</summary>
public sealed partial class RecipeTests : IDisposable
{
    private const string Awkward = "a b & 'é' $x";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Mocha()
    {
        Paste("Mocha");
        LinkProgram("mocha", "node_modules/.bin/mocha");

        // Only Debian's own build of Node looks there for Debian's modules.
        _box.Variables["NODE_PATH"] = "/usr/share/nodejs";
        _box.Write($"test/{Awkward}.js", "it('<\"ok\">', () => {}); it('<\"ok\">', () => {}); it('later');");
        _box.Write("test/fails.js", "it('ok', () => {}); it('bad', () => { throw Error('asked to fail'); });");
        _box.Write(
            "test/hook.js",
            "describe('h', () => { before(() => { throw Error('no rig'); }); it('x', () => {}); });"
        );
        _box.Write("test/skips.js", "describe.skip('s', () => it('x', () => {}));");

        AssertVerdicts("test/{0}.js");

        _box.Write("test/fails.js", "not a program");
        AssertIncomplete("SyntaxError");
    }

    [Fact]
    public void Node_test()
    {
        const string Head = "const { after, describe, it } = require('node:test');";
        Needs.Program("node");
        Paste("node:test");
        _box.Write($"test/{Awkward}.test.js", Head + "it('<\"ok\">', () => {}); it.todo('later', () => { throw 1; });");
        _box.Write(
            "test/fails.test.js",
            Head + "describe('d', () => it('bad', () => { throw Error('asked to fail'); }));"
        );
        _box.Write("test/hook.test.js", Head + "it('x', () => {}); after(() => { throw Error('no rig'); });");
        _box.Write("test/skips.test.js", Head + "describe.skip('s', () => it('x', () => {}));");
        _box.Write("test/unloadable.test.js", "not a program");

        AssertVerdicts("test/{0}.test.js", "unloadable");
    }

    [Fact]
    public void A_retry_clears_only_the_failed_cases_that_it_repeats()
    {
        const string Head = "const test = require('node:test'), fs = require('fs');";
        Needs.Program("node");
        Paste("node:test");
        _box.Write(
            "test/base.test.js",
            Head
                + "exports.check = n => test('is 1', () => { if (n != 1) throw n; });"
                + "if (require.main === module) exports.check(1);"
        );
        _box.Write("test/user.test.js", Head + "require('./base.test.js').check(2); test('own', () => {});");
        _box.Write(
            "test/flaky.test.js",
            Head + "test('once', () => { if (fs.mkdirSync('a', { recursive: true })) throw 1; });"
        );

        Finished run = _box.Winnow("run", "--json", "--retries", "2").Expect(1);

        Assert.Equal(["test/base.test.js"], run.Tests("failed"));
        Assert.Equal(["test/flaky.test.js"], run.Tests("flaky"));
    }

    [Fact]
    public void RSpec()
    {
        Needs.Program("rspec");
        Paste("RSpec");
        _box.Write("spec/shared.rb", "shared_examples('any') { it('<\"ok\">') {} }");
        _box.Write($"spec/{Awkward}_spec.rb", "require 'shared'; describe('a') { include_examples 'any'; it 'later' }");
        _box.Write("spec/fails_spec.rb", "describe('f') { it('ok') {}; it('bad') { raise 'asked to fail' } }");
        _box.Write("spec/hook_spec.rb", "describe('h') { before(:context) { raise 'no rig' }; it('x') {} }");
        _box.Write("spec/skips_spec.rb", "describe('s') { xit('x') {} }");

        AssertVerdicts("spec/{0}_spec.rb");

        _box.Write("spec/fails_spec.rb", "require 'absent'");
        AssertIncomplete("cannot load such file");
    }

    [Fact]
    public void PHPUnit()
    {
        const string Passing = "function testOk() { $this->assertTrue(true); }";
        Paste("PHPUnit");
        LinkProgram("phpunit", "vendor/bin/phpunit");
        _box.Write(
            "phpunit.xml.dist",
            "<phpunit><testsuite name='all'><directory>tests</directory></testsuite></phpunit>"
        );
        WriteClass(Awkward, Passing + " function testRisky() {}");
        WriteClass("fails", Passing + " function testBad() { $this->fail('asked to fail'); }");
        WriteClass("hook", Passing + " static function tearDownAfterClass(): void { throw new Exception('no rig'); }");
        WriteClass("provider", Passing + " /** @dataProvider absent */ function testRows($row) {}");

        WriteClass(
            "skips",
            "function rows() { return [[1]]; } /** @dataProvider rows */ function testRow($row) "
                + "{ self::class == static::class ? $this->markTestSkipped() : $this->fail(); }"
        );
        _box.Write(
            "tests/heir/SomeTest.php",
            "<?php namespace heir; require_once 'tests/skips/SomeTest.php'; class SomeTest extends \\skips\\SomeTest {}"
        );

        AssertVerdicts("tests/{0}/SomeTest.php", "heir", "provider");

        _box.Write("tests/fails/SomeTest.php", "<?php not a program");
        AssertIncomplete("syntax error");
    }

    /// <summary>A script is saved under the name that the text before it gives.</summary>
    [GeneratedRegex(@"(?:ave this as `(?<file>[^`]+)`[^`]*)?```\w+\n(?<code>.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    private void Paste(string recipe)
    {
        Needs.Shell();
        string page = File.ReadAllText(Path.Join(Sandbox.Repository, "docs/runners/command.md"));
        string section = page.Split("\n### ").Single(text => text.StartsWith($"{recipe}\n", StringComparison.Ordinal));
        foreach (Match block in CodeBlock().Matches(section))
        {
            Group file = block.Groups["file"];
            _box.Write(file.Success ? file.Value : "winnow.toml", block.Groups["code"].Value);
        }
    }

    /// <summary>Puts the machine's copy of a tool where a project's package manager would.</summary>
    private void LinkProgram(string program, string place)
    {
        Needs.Program(program);
        Directory.CreateDirectory(Path.GetDirectoryName(_box[place])!);
        File.CreateSymbolicLink(_box[place], Launch.Which(program, ".")!);
    }

    private void WriteClass(string folder, string members)
    {
        string space = folder == Awkward ? "Awkward" : folder;
        string code = $"<?php namespace {space}; use Exception; class SomeTest extends \\PHPUnit\\Framework\\TestCase";
        _box.Write($"tests/{folder}/SomeTest.php", $"{code} {{ {members} }}");
    }

    private void AssertVerdicts(string pathPattern, params string[] alsoFailing)
    {
        string PathOf(string name) => pathPattern.Replace("{0}", name);
        string[] failing = ["fails", "hook", .. alsoFailing];

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal([PathOf(Awkward)], run.Tests("passed"));
        Assert.Equal([PathOf("skips")], run.Tests("skipped"));
        Assert.Equal(failing.Select(PathOf).Order(), run.Tests("failed").Order());
        Assert.Contains("asked to fail", run.Error);
        Assert.Contains("no rig", run.Error);
    }

    private void AssertIncomplete(string explanation)
    {
        File.Delete(_box.StorePath);
        Finished run = _box.Winnow("run").Expect(3);
        Assert.Contains(explanation, run.Error);
    }
}

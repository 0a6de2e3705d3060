using System.Xml.Linq;
using Winnow.Text;

namespace Winnow.Tests.Runners;

/// <summary>
/// The tools' own arguments and output. In each project the case "quick" prints and passes, and "rig" fails.
/// </summary>
public sealed class HabitTests : IDisposable
{
    private const string Printed = "said <by> quick";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Pytest_selects_whole_tests()
    {
        _box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']");
        _box.Write("test_x.py", $"def test_quick(): print('{Printed}')\ndef test_rig(): assert False\n");

        AssertQuickRunsAlone(rows: 1, "-k", "quick");

        Assert.Equal(["test_x.py::test_quick"], _box.Recorded());
        Assert.DoesNotContain(Printed, _box.Winnow("run").Expect(1).Error);
    }

    [Fact]
    public void Pytests_debugger_passes_no_test_and_what_hides_output_is_named()
    {
        string settings = $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']";
        _box.Write("winnow.toml", settings);
        _box.Write("test_x.py", "import pytest\ndef test_later(): pytest.skip()\ndef test_rig(): assert False\n");

        Assert.Contains("with '--pdb'", _box.Winnow("run", "--", "--pdb").Expect(2).Error);
        Finished skipped = _box.Winnow("run", "--", "-s", "-k", "later").Expect(0);
        Assert.Contains("use winnow's --verbose", skipped.Error);
        Assert.Contains("nothing was tested", skipped.Out);

        _box.Write("winnow.toml", $"{settings}\nargs = ['--trace']");
        Assert.Contains("with the option 'trace'", _box.Winnow("run").Expect(3).Error);
    }

    [Theory]
    [InlineData("jest", "")]
    [InlineData("vitest", "import { test } from 'vitest';")]
    public void A_part_of_a_file_does_not_clear_the_files_failure(string tool, string imports)
    {
        _box.Write(
            "x.test.js",
            $$"""
            {{imports}}
            test('quick', () => console.log('{{Printed}}'));
            test('rig', () => { throw new Error('no rig'); });
            """
        );
        NodeProject.Init(_box, $$"""{ "scripts": { "test": "{{tool}}" } }""", tool);
        Assert.Contains("ran 1 of 1 test (2 rows)", _box.Winnow("run").Expect(1).Out);

        AssertQuickRunsAlone(rows: 2, "-t", "quick");

        Assert.Equal(["x.test.js"], _box.Recorded());
        Assert.Contains("a part of a test", _box.Winnow("run", "--map", "--", "-t", "quick").Expect(2).Error);
    }

    [Fact]
    public void Go_takes_packages_in_place_of_the_usual_and_a_subtest_is_a_part()
    {
        Needs.Program("go");
        _box.Write("winnow.toml", "runner = 'go'\n[go]\nargs = ['-vet=off']");
        _box.Write("go.mod", "module m\n\ngo 1.19\n");
        _box.Write("broken/x_test.go", "this is not Go");
        _box.Write(
            "p/x_test.go",
            $$"""
            package p
            import "testing"
            func TestIt(t *testing.T) {
                t.Run("quick", func(t *testing.T) { t.Log("{{Printed}}") })
                t.Run("rig", func(t *testing.T) { t.Fail() })
            }
            """
        );

        AssertQuickRunsAlone(rows: 1, "-run", "It/quick", "./p");

        Assert.Empty(_box.Recorded());
    }

    [Fact]
    public void Maven_tells_building_from_listing_and_a_method_is_a_part()
    {
        MavenProject.Write(_box);
        _box.Write(
            "src/test/java/p/XTest.java",
            $$"""
            package p;
            class XTest {
              @org.junit.jupiter.api.Test void quick() { System.out.println("{{Printed}}"); }
              @org.junit.jupiter.api.Test void rig() { throw new Error(); }
            }
            """
        );
        _box.Winnow("init").Expect(0);

        Finished run = AssertQuickRunsAlone(rows: 1, "-Dtest=XTest#quick");

        Assert.StartsWith("Building...\nListing tests...\n", run.Error);
        Assert.Empty(_box.Recorded());
    }

    private Finished AssertQuickRunsAlone(int rows, params string[] typed)
    {
        Finished run = _box.Winnow(["run", "--verbose", "--json", "--junit", "r.xml", "--", .. typed]).Expect(0);

        Assert.Single(run.Tests("passed"));
        Assert.Equal(rows, run.Json.Number("rows"));
        Assert.Contains(Printed, run.Error);
        Assert.Contains(Printed, XDocument.Load(_box["r.xml"]).Descendants("system-out").Single().Value);
        return run;
    }
}

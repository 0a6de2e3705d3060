using Winnow.Coverage;
using Winnow.Covering;
using Winnow.Model;

namespace Winnow.Tests.Covering;

public sealed class CoverageFormatTests : IDisposable
{
    private const string Lcov = """
        TN:
        SF:/ci/calc.c
        DA:9,1
        end_of_record
        TN:Calc_Negative
        SF:/ci/calc.c
        FN:1,sign
        FNDA:1,sign
        DA:2,1
        DA:3,1
        DA:4,0
        BRDA:2,0,0,1
        BRDA:2,0,1,-
        end_of_record
        TN:Calc_Positive
        SF:/ci/calc.c
        DA:2,1
        DA:3,0
        DA:4,5
        end_of_record
        TN:Calc_Nothing
        SF:/ci/calc.c
        DA:2,1
        DA:5,0
        end_of_record
        """;

    private const string Stryker = """
        { "schemaVersion": "1.0",
          "files": { "src/calc.js": { "mutants": [
            { "id": "0", "status": "Killed", "killedBy": ["0", "1"],
              "location": {"start": {"line": 1}, "end": {"line": 3}} },
            { "id": "1", "status": "Killed", "killedBy": ["1"],
              "location": {"start": {"line": 2}, "end": {"line": 2}} },
            { "id": "2", "status": "Killed", "killedBy": ["2"],
              "location": {"start": {"line": 2}, "end": {"line": 2}} },
            { "id": "3", "status": "Survived", "coveredBy": ["0"],
              "location": {"start": {"line": 3}, "end": {"line": 3}} }
          ] } },
          "testFiles": {
            "a.test.js": { "tests": [{ "id": "0", "name": "signs" }, { "id": "1", "name": "negates" }] },
            "b.test.js": { "tests": [{ "id": "2", "name": "signs" }] } } }
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_data_file_and_json_of_coverage_py_give_a_test_all_its_phases()
    {
        _box.Write(
            "calc.py",
            "def sign(x):\n    y = 1\n    if x < 0:\n        y = -1\n    return y\ndef make():\n    return 2\n"
        );
        _box.Write(
            "test_calc.py",
            """
            import calc, pytest
            @pytest.fixture
            def two(): return calc.make()
            @pytest.mark.parametrize("label", ["a|b"])
            def test_negative(two, label): assert calc.sign(-two) == -1
            def test_positive(): assert calc.sign(1) == 1
            """
        );
        string python = Needs.Pytest("pytest_cov");
        string[] pytest = ["-m", "pytest", "--cov=calc", "--cov-context=test"];
        const string Negative = "test_calc.py::test_negative[a|b]";

        _box.Program(python, pytest).Expect(0);
        _box.Program(python, "-m", "coverage", "json", "--show-contexts").Expect(0);
        _box.Program(python, "-m", "coverage", "json", "-o", "plain.json").Expect(0);
        Assert.Equal([Negative], Cheapest(Read(".coverage")));
        Assert.Equal([Negative], Cheapest(Read("coverage.json")));
        Assert.Equal(
            ["calc.py:2", "calc.py:3", "calc.py:4", "calc.py:5", "calc.py:7"],
            Read("coverage.json").Items.Order()
        );
        Assert.Contains("coverage.py's JSON without tests' contexts", Refusal("plain.json"));

        // Only the second test takes the branch past the assignment.
        _box.Program(python, [.. pytest, "--cov-branch"]).Expect(0);
        Assert.Equal([Negative, "test_calc.py::test_positive"], Cheapest(Read(".coverage")));

        _box.Program(python, "-m", "coverage", "run", "--context=linux", "calc.py").Expect(0);
        Assert.Contains("coverage.py's data file with all its coverage under one name", Refusal(".coverage"));
    }

    [Fact]
    public void Lcov_gives_what_named_tests_reached()
    {
        _box.Write("lcov.info", Lcov);

        CoverFile cover = Read("lcov.info");

        Assert.Equal(5, cover.ItemCount);
        Assert.Equal(["Calc_Negative", "Calc_Positive"], Cheapest(cover));
        Assert.Equal(["Calc.Negative", "Calc.Positive"], Cheapest(cover.Among(Ids("Calc.Negative", "Calc.Positive"))));
    }

    [Fact]
    public void Lcov_gives_functions_in_its_newer_form_too()
    {
        _box.Write(
            "lcov.info",
            "TN:a\nSF:a.cc\nFNL:0,3,5\nFNA:0,1,f<int, char>\nFNA:0,0,f<long, char>\nend_of_record\n"
                + "TN:b\nSF:a.cc\nFNL:0,7\nFNA:0,2,g\nend_of_record\n"
        );

        Assert.Equal(["a.cc:3 (f<int, char>)", "a.cc:7 (g)"], Read("lcov.info").Items);
    }

    [Fact]
    public void A_mutation_report_gives_the_killed_mutants_and_a_plan_takes_the_tests_files()
    {
        _box.Write("mutation.json", Stryker);
        _box.Remember("1", [("a.test.js", "passed", 5), ("b.test.js", "passed", 5), ("c.test.js", "passed", 1)]);
        _box.Write("tests.txt", "a.test.js\nb.test.js\nc.test.js\n");

        Finished plan = _box.Winnow("plan", "--json", "--tests=tests.txt", "--budget=1ms", "--cover=mutation.json");

        Assert.Equal(["b.test.js::signs", "negates"], Cheapest(Read("mutation.json")));
        Assert.Equal(["a.test.js", "b.test.js"], plan.Expect(0).Tests().Order());
    }

    [Theory]
    [InlineData("Shop.CartTests.Adds(count: 1.5)", null, "Shop.CartTests.Adds")]
    [InlineData("Adds", "/ci/Tests/CartTests.cs", "Shop.CartTests.Adds")]
    [InlineData("Adds", null, null)]
    [InlineData("test_cart.TestCart.test_adds", null, "tests/test_cart.py::TestCart::test_adds")]
    public void A_tools_name_finds_the_suites_test_unless_it_is_ambiguous(string name, string? file, string? id)
    {
        TestId[] suite = Ids("Shop.CartTests.Adds", "Shop.TaxTests.Adds", "tests/test_cart.py::TestCart::test_adds");

        Assert.Equal(id, new SuiteNames(suite).Find(name, file)?.Text);
    }

    [Theory]
    [InlineData("TN:\nSF:a.js\nDA:1,1\nend_of_record\n", "lcov without test names")]
    [InlineData("SF:a.js\nDA:1,1\nend_of_record\n", "lcov without test names")]
    [InlineData("TN:all\nSF:a.js\nDA:1,1\nend_of_record\n", "under one name, 'all'")]
    [InlineData("TN:a\nSF:a.js\nDA:1,1\n", "ends within a record")]
    [InlineData("TN:a\nSF:a.js\nBRDA:1,0,1\nend_of_record\n", "this 'BRDA' is cut short")]
    [InlineData("\n", "the file is empty")]
    [InlineData("<?xml version=\"1.0\" ?>\n<coverage version=\"6\" line-rate=\"1\"/>", "Cobertura XML")]
    [InlineData("<coverage generated=\"1\" clover=\"3.2.0\"><project/></coverage>", "Clover XML")]
    [InlineData("<!DOCTYPE report PUBLIC \"-//JACOCO//DTD Report 1.1//EN\" \"report.dtd\"><report/>", "JaCoCo XML")]
    [InlineData("<CoverageSession>\n<Summary/></CoverageSession>", "OpenCover XML")]
    [InlineData("<a><b>c: d</b></a>", "this is XML")]
    [InlineData("mode: set\nm/a.go:3.14,5.2 1 1\n", "a Go coverage profile")]
    [InlineData("""{"/a.js": {"path": "/a.js", "statementMap": {}}}""", "Istanbul JSON")]
    [InlineData("""{"Shop.dll": {}}""", "Coverlet JSON")]
    [InlineData("""{"schemaVersion": "1", "files": {"a.js": {"mutants": []}}}""", "a Stryker report")]
    [InlineData("""{"t": ["a", "b"]}""", "this is JSON")]
    [InlineData("""[{"t": "a"}]""", "this is JSON")]
    public void A_file_without_coverage_for_each_test_is_refused_by_its_formats_name(string content, string message)
    {
        _box.Write("report", content);

        Assert.Contains(message, Refusal("report"));
    }

    [Theory]
    [InlineData("[unit] adds")]
    [InlineData("<anonymous>")]
    [InlineData("TN")]
    [InlineData("mode")]
    public void A_line_of_items_may_start_as_other_formats_do(string test)
    {
        _box.Write("c.txt", $"{test}: set\nother: set\n");

        Assert.Equal([test, "other"], Read("c.txt").Tests);
    }

    [Theory]
    [InlineData(Lcov)]
    [InlineData(Stryker)]
    [InlineData("""{"meta": {"show_contexts": true}, "files": {"a.py": {"contexts": {"1": ["", "t.py::a|run"]}}}}""")]
    public void Damage_gives_an_error_or_an_answer(string sample) =>
        Laws.SurvivesDamage(sample, path => CoverageFiles.ReadCover(path, _ => { }).Pose(_ => 1));

    private static TestId[] Ids(params string[] ids) => Array.ConvertAll(ids, id => new TestId(id));

    private static IEnumerable<string> Cheapest(CoverFile cover)
    {
        (CoverProblem problem, string[] tests, _) = cover.Pose(_ => 1);
        return CoverSolver.Solve(problem, null, seed: 1).Sets.Select(set => tests[set]).Order(StringComparer.Ordinal);
    }

    private CoverFile Read(string name) => CoverageFiles.ReadCover(_box[name], Assert.Fail);

    private string Refusal(string name) => Assert.Throws<InputException>(() => Read(name)).Message;
}

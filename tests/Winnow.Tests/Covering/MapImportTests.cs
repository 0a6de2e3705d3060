namespace Winnow.Tests.Covering;

public sealed class MapImportTests : IDisposable
{
    private const string Cart = "int add(int a) {\n  return a;\n}\n\nint total(void) {\n  return 0;\n}\n";

    private readonly Sandbox _box = new();

    public MapImportTests() => _box.Write("src/cart.c", Cart);

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Items_that_name_files_lines_or_functions_become_parts()
    {
        _box.Write("rates.csv", "");
        _box.Write(
            "c.txt",
            "line: src/cart.c:2 REQ-1\nrange: src/cart.c:2-6\nname: src/cart.c:total\nfile: rates.csv\n"
                + "stale: src/cart.c:99\nunknown: src/cart.c::gone\nnothing: REQ-2\n"
        );

        Finished import = Import("c.txt").Expect(0);

        var map = new StoredMap(_box);
        Assert.Equal(["line", "range"], map.Users("src/cart.c:add"));
        Assert.Equal(["name", "range"], map.Users("src/cart.c:total"));
        Assert.Equal(["stale", "unknown"], map.Users("src/cart.c"));
        Assert.Equal(["file"], map.Users("rates.csv"));
        Assert.DoesNotContain("nothing", map.Tests);
        Assert.Empty(map.Languages);
        Assert.Contains("Mapped 6 tests.", import.Out);
        Assert.Contains("left out 2 of 8 items", import.Error);
    }

    [Fact]
    public void A_document_may_affect_any_test_since_coverage_does_not_show_what_is_read()
    {
        _box.Write("words.txt", "one");
        _box.Write("ids", "adds");
        _box.Write("c.txt", "adds: src/cart.c:2\n");
        _box.Remember("1", [("adds", "passed", 1)]);
        Import("c.txt").Expect(0);
        _box.CommitFiles();
        _box.Write("words.txt", "two");

        Finished plan = _box.Winnow("plan", "--tests", "ids", "--since", "HEAD", "--affected").Expect(0);

        Assert.Contains("every test counts as affected, because words.txt changed", plan.Error);
    }

    [Fact]
    public void Paths_of_another_checkout_and_lcovs_names_are_matched_but_a_librarys_files_are_not()
    {
        _box.Remember("1", [("Cart.Adds", "passed", 1), ("Cart.Totals", "passed", 1)]);
        _box.Write("util.h", "");
        (string Test, string File, int Line)[] records =
        [
            ("Cart_Adds", "/ci/build/src/cart.c", 2),
            ("Cart_Totals", @"D:\a\shop\src\cart.c", 6),
            ("Cart_Adds", "/usr/include/util.h", 1),
            ("Cart_Adds", "/usr/include/one.h", 1),
            ("Cart_Adds", "/usr/include/two.h", 1),
        ];
        _box.Write(
            "lcov.info",
            string.Concat(records.Select(r => $"TN:{r.Test}\nSF:{r.File}\nDA:{r.Line},1\nend_of_record\n"))
        );

        Finished import = Import("lcov.info").Expect(0);

        var map = new StoredMap(_box);
        Assert.Equal(["Cart.Adds"], map.Users("src/cart.c:add"));
        Assert.Equal(["Cart.Totals"], map.Users("src/cart.c:total"));
        Assert.Empty(map.Users("util.h"));
        Assert.DoesNotContain("the history lacks", import.Error);
    }

    [Fact]
    public void Every_test_relies_on_functions_that_ran_at_import_or_in_a_fixture()
    {
        _box.Write(
            "calc.py",
            """
            def table():
                return {}
            TABLE = table()
            def connect():
                return 1
            def sign(
                x=int("1"),
            ):
                return x
            """
        );
        _box.Write(
            "test_calc.py",
            """
            import calc, pytest
            @pytest.fixture(scope="session")
            def db(): return calc.connect()
            def test_a(db): assert calc.sign()
            def test_b(db): assert calc.sign()
            def test_c():
                assert calc.table() == {}
            """
        );
        string[] all = ["test_calc.py::test_a", "test_calc.py::test_b", "test_calc.py::test_c"];
        _box.Program(Needs.Pytest("pytest_cov"), "-m", "pytest", "--cov=calc", "--cov-context=test").Expect(0);

        Import(".coverage").Expect(0);

        var map = new StoredMap(_box);
        Assert.Equal(all[..2], map.Users("calc.py:sign"));
        Assert.Equal(all, map.Users("calc.py:table"));
        Assert.Equal(all, map.Users("calc.py:connect"));
    }

    [Fact]
    public void Contexts_that_share_no_line_may_be_only_the_first_of_each_and_are_doubted()
    {
        _box.Write("calc.py", "def one():\n    return 1\ndef two():\n    return one() + 1\n");
        _box.Write(
            "coverage.json",
            """
            { "meta": { "show_contexts": true },
              "files": { "calc.py": { "contexts": { "2": ["t.py::one|run"], "4": ["t.py::two|run"] } } } }
            """
        );

        Finished import = Import("coverage.json").Expect(0);

        Assert.Contains("COVERAGE_CORE=ctrace", import.Error);
        Assert.Equal(["t.py::one", "t.py::two"], new StoredMap(_box).Doubted());
    }

    [Fact]
    public void Unknown_tests_and_newer_sources_are_warned_of()
    {
        _box.Remember("1", [("Cart.Adds", "passed", 1)]);
        File.SetLastWriteTimeUtc(_box.Write("c.txt", "other: src/cart.c:2\n"), DateTime.UtcNow.AddHours(-1));

        Finished import = Import("c.txt").Expect(0);

        Assert.Contains("the history lacks 1 of the 1 test in c.txt", import.Error);
        Assert.Contains("written after c.txt", import.Error);
        Assert.Equal(["other"], new StoredMap(_box).Users("src/cart.c"));
    }

    [Fact]
    public void An_import_with_no_file_of_the_project_is_refused()
    {
        _box.Write("c.txt", "t: REQ-1\n");

        Assert.Contains("no item is in a file of the project", Import("c.txt").Expect(2).Error);
        Assert.Contains("nothing to import", _box.Winnow("history", "import").Expect(2).Error);
    }

    private Finished Import(string file) => _box.Winnow("history", "import", "--map", file);
}

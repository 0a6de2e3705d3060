using Winnow.Configuration;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Runners;

public sealed class SuitesTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Suites_share_a_budget_and_a_verdict_and_the_one_at_the_top_keeps_its_ids()
    {
        _box.Lab(["a", "slow"], "", settings: "order = 'fixed'");
        string[] ids = ["a", "slow", "rig/a", "rig/b", "rig/slow"];
        _box.Remember("0", ids.Select(id => (id, "passed", id.Contains("slow") ? 1e6 : 0.01)));
        AddLab("rig", ["a", "b", "slow"], "[ $1 != b ]");

        Finished run = _box.Winnow("run", "--budget", "1h", "--json").Expect(1);

        Assert.Equal(["a", "rig/a"], run.Tests("passed").Order());
        Assert.Equal(["rig/b"], run.Tests("failed"));
        Assert.Equal(["rig/slow", "slow"], run.Tests("leftOut").Order());
        Assert.Equal(["a", "b"], _box.Lines("rig/log").Distinct());
    }

    [Fact]
    public void One_suite_can_be_run_without_listing_the_others()
    {
        _box.Lab([], "");
        AddLab("rig", ["a"], "");

        Assert.Contains("in the suite 'command', the runner listed no tests", _box.Winnow("run").Expect(3).Error);
        Assert.Equal(["rig/a"], _box.Winnow("run", "--suite", "rig", "--json").Expect(0).Tests("passed"));
        Assert.Contains("did you mean 'rig'?", _box.Winnow("run", "--suite", "rog").Expect(2).Error);
    }

    [Fact]
    public void A_prerequisite_in_a_suite_that_is_not_run_is_named()
    {
        _box.Lab(["flash"], "", settings: "[[rule]]\nmatch = 'rig/*'\nafter = ['flash']");
        AddLab("rig", ["a"], "");

        Assert.Contains("should run after 'flash'", _box.Winnow("run", "--suite", "rig").Expect(0).Error);
    }

    [Theory]
    [InlineData(false, "--no-build", "-c", "Release")]
    [InlineData(true, "--filter", "Cart")]
    [InlineData(true, "-f", "net10.0")]
    [InlineData(true, "--filter-class", "Cart")]
    public void Only_some_arguments_of_dotnet_test_narrow_a_run(bool narrows, params string[] typed)
    {
        Config config = Config.Read(_box.Write("winnow.toml", "runner = 'dotnet'"), Assert.Fail);

        Assert.Equal(narrows, config.Judge(new Narrowing([], [], typed)).IsAny);
    }

    [Fact]
    public void Rules_and_timeouts_go_by_the_ids_with_their_prefix()
    {
        _box.Write("winnow.toml", "[[rule]]\nmatch = 'one/*'\ntimeout = '200ms'\nquarantine = true\n");
        AddLab("one", ["t"], "sleep 60");
        AddLab("two", ["t"], "");

        Finished run = _box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["one/t"], run.Tests("failedInQuarantine"));
        Assert.Equal(["two/t"], run.Tests("passed"));
    }

    [Fact]
    public void An_id_that_two_suites_list_is_refused()
    {
        _box.Lab(["rig/a"], "");
        AddLab("rig", ["a"], "");

        Assert.Contains("both list 'rig/a'", _box.Winnow("run").Expect(2).Error);
    }

    [Theory]
    [InlineData("[[suite]]\nfolder = 'a'", 1, "'runner' is missing")]
    [InlineData("[[suite]]\nrunner = 'go'\nfoldr = 'a'", 3, "did you mean 'folder'?")]
    [InlineData("[[suite]]\nrunner = 'go'\n[go]\nargs = ['-race']", 3, "write [suite.go]")]
    [InlineData("[[suite]]\nrunner = 'go'\n[suite.pytest]", 3, "runner is not pytest")]
    [InlineData("[[suite]]\nrunner = 'go'\n[suite.go]\narg = []", 4, "unknown key 'arg'")]
    [InlineData("runner = 'go'\n[[suite]]\nrunner = 'go'", 2, "two suites are named 'go'")]
    public void A_mistake_in_a_suite_is_named_with_its_line(string text, int line, string cause)
    {
        string file = _box.Write("winnow.toml", text);

        InputException error = Assert.Throws<InputException>(() => Config.Read(file, Assert.Fail));

        Assert.Contains($"winnow.toml:{line}:", error.Message);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void Each_suite_is_mapped_in_its_own_folder_and_one_that_cannot_be_is_always_affected()
    {
        _box.Lab(["smoke"], "");
        _box.Write(".gitignore", "log\n__pycache__\n.pytest_cache\n");
        AddPytest("api");
        AddPytest("web");
        _box.CommitFiles();
        Assert.Contains("the suite 'command' cannot be mapped", _box.Winnow("run", "--map").Expect(0).Error);

        _box.Replace("web/shop.py", "return 1", "return 3");
        Finished run = _box.Winnow("run", "--since", "HEAD", "--affected", "--json").Expect(1);

        Assert.Equal(["web/test_shop.py::test_one"], run.Tests("failed"));
        Assert.Equal(["smoke"], run.Tests("passed"));
        Assert.Contains("choose with --suite", _box.Winnow("run", "--", "-k", "two").Expect(2).Error);
        Finished narrowed = _box.Winnow("run", "--suite", "web", "--json", "--", "-k", "two").Expect(0);
        Assert.Equal(["web/test_shop.py::test_two"], narrowed.Tests());
    }

    [Fact]
    public void A_change_to_a_whole_test_file_reaches_a_suite_that_is_not_named_after_its_folder()
    {
        _box.Write(".gitignore", "__pycache__\n.pytest_cache\n");
        AddPytest("v2");
        _box.Replace("winnow.toml", "folder = 'v2'", "folder = 'v2'\nname = 'api'");
        _box.CommitFiles();
        _box.Winnow("run", "--map").Expect(0);

        File.AppendAllText(_box["v2/test_shop.py"], "def setup_function():\n    assert False\n");
        Finished run = _box.Winnow("run", "--since", "HEAD", "--affected", "--json").Expect(1);

        Assert.Equal(["api/test_shop.py::test_one", "api/test_shop.py::test_two"], run.Tests("failed").Order());
    }

    [Theory]
    [InlineData("go.mod a_test.go py/pyproject.toml py/tests/test_a.py", "go .", "py pytest py")]
    [InlineData("a/setup.py a/t/conftest.py b/pytest.ini b/test_b.py", "a pytest a", "b pytest b")]
    [InlineData("py/pyproject.toml py/test_a.py", "pytest .")]
    [InlineData("go.mod a_test.go pyproject.toml py/test_a.py", "pytest .", "go go .")]
    [InlineData("go.mod a_test.go tools/test_a.py examples/x/setup.py examples/x/test_x.py", "go .")]
    [InlineData("api/go.mod api/a_test.go web/package.json", "go .", "web jest web")]
    [InlineData("package.json a/package.json", "jest .")]
    [InlineData(
        "a/package.json a/pyproject.toml a/test_a.py b/package.json",
        "a jest a",
        "a-pytest pytest a",
        "b jest b"
    )]
    public void Init_writes_the_suites_that_are_projects_of_their_own(string files, params string[] expected)
    {
        foreach (string file in files.Split(' '))
        {
            _box.Write(
                file,
                file.EndsWith("package.json", StringComparison.Ordinal) ? """{ "scripts": { "test": "jest" } }""" : ""
            );
        }

        _box.Winnow("init").Expect(0);

        Assert.Equal(expected.Order(), Config.Read(_box["winnow.toml"], Assert.Fail).Suites.Select(Describe).Order());
    }

    [Fact]
    public void Init_leaves_a_workspace_to_its_packages_and_names_what_it_doubts()
    {
        _box.Write(
            "package.json",
            """{ "scripts": { "test": "pnpm -r test" }, "devDependencies": { "vitest": "4" } }"""
        );
        _box.Write("packages/a/package.json", """{ "scripts": { "test": "vitest run" } }""");
        _box.Write("examples/b/package.json", """{ "scripts": { "test": "vitest run" } }""");

        Finished init = _box.Winnow("init", "--json").Expect(0);

        Assert.Equal(["packages/a"], init.Json.Items("suites").Select(suite => suite.Text("folder")));
        Assert.Single(Config.Read(_box["winnow.toml"], Assert.Fail).Suites);
        Assert.Contains("vitest tests in 'examples/b'", init.Error);
        Assert.Contains("# folder = \"examples/b\"", _box.Lines("winnow.toml"));
    }

    [Fact]
    public void Init_takes_a_workspace_for_one_suite_and_leaves_out_crates_with_no_test()
    {
        _box.Write("pyproject.toml", "");
        _box.Write("test_a.py", "");
        _box.Write("core/Cargo.toml", "[workspace]\nmembers = ['lexer']\nexclude = ['fuzz']");
        foreach (string crate in (string[])["core/lexer", "core/fuzz", "glue"])
        {
            _box.Write($"{crate}/Cargo.toml", "[package]");
            _box.Write($"{crate}/src/lib.rs", crate == "glue" ? "" : "#[test] fn t() {}");
        }

        Finished init = _box.Winnow("init", "--json").Expect(0);

        Assert.Equal(["core"], init.Json.Items("suites").Select(suite => suite.Text("folder")));
        Assert.Equal(["core/fuzz", "glue"], init.Json.Items("leftOut").Select(suite => suite.Text("folder")).Order());
    }

    [Theory]
    [InlineData("jest", 1)]
    [InlineData("jest && playwright test", 2)]
    public void Init_takes_playwright_beside_jest_only_if_npm_test_does(string script, int suites)
    {
        _box.Write("package.json", $$"""{ "scripts": { "test": "{{script}}", "e2e": "playwright test" } }""");

        _box.Winnow("init").Expect(0);

        Assert.Equal(suites, Config.Read(_box["winnow.toml"], Assert.Fail).Suites.Length);
    }

    [Theory]
    [InlineData("libs/z/.git libs/z/package.json libs/z/a.test.js", "another repository")]
    [InlineData("CMakeLists.txt libs/z/.git libs/z/CMakeLists.txt", "another repository")]
    [InlineData("out/app/package.json out/app/a.test.js", "git ignores")]
    [InlineData("{{name}}/package.json {{name}}/a.test.js", "a template")]
    [InlineData("tests/projects/p/package.json tests/projects/p/a.test.js", "may be input")]
    [InlineData("web/package.json web/vitest.config.js web/index.js", "seems to have no test")]
    [InlineData("web/package.json web/a.test.js", null)]
    [InlineData("tests/web/package.json tests/web/a.spec.ts", null)]
    public void Init_takes_in_only_the_tests_that_are_the_projects_own(string files, string? doubt)
    {
        _box.Write("pyproject.toml", "");
        _box.Write("test_a.py", "");
        _box.Write(".gitignore", "out\n");
        _box.CommitFiles();
        foreach (string file in files.Split(' '))
        {
            _box.Write(
                file,
                file switch
                {
                    "libs/z/CMakeLists.txt" => "add_test(z z)",
                    _ when Path.GetExtension(file) == ".json" =>
                        """{ "scripts": { "test": "vitest --passWithNoTests" } }""",
                    _ => "",
                }
            );
        }

        Finished init = _box.Winnow("init", "--json").Expect(0);

        Assert.Equal(doubt is null ? 1 : 0, init.Json.Items("suites").Count());
        Assert.Contains(doubt ?? "", init.Error);
    }

    [Fact]
    public void Init_names_a_maven_project_that_is_no_module_of_the_suite_above_it()
    {
        _box.Write("pyproject.toml", "");
        _box.Write("test_a.py", "");
        _box.Write("java/pom.xml", "<project><modules><module>core</module></modules></project>");
        foreach (string project in (string[])["java/core", "java/other"])
        {
            _box.Write($"{project}/pom.xml", "<project/>");
            _box.Write($"{project}/src/test/java/ATest.java", "");
        }

        Finished init = _box.Winnow("init", "--json").Expect(0);

        Assert.Equal(["java"], init.Json.Items("suites").Select(suite => suite.Text("folder")));
        Assert.Equal(["java/other"], init.Json.Items("leftOut").Select(suite => suite.Text("folder")));
    }

    private string Describe(SuiteConfig suite) =>
        $"{suite.Prefix.Text.TrimEnd('/')} {suite.Kind.Name} {Path.GetRelativePath(_box.Root, suite.Folder)}".Trim();

    private void AddSuite(string folder, string runner, string table) =>
        File.AppendAllText(
            _box["winnow.toml"],
            $"[[suite]]\nrunner = '{runner}'\nfolder = '{folder}'\n[suite.{runner}]\n{table}\n"
        );

    private void AddLab(string folder, string[] tests, string script)
    {
        Needs.Shell();
        _box.Write($"{folder}/tests.txt", string.Join('\n', tests));
        _box.Write($"{folder}/test.sh", $"echo $1 >> log\n{script}\n");
        AddSuite(folder, "command", "list = ['cat', 'tests.txt']\nrun = ['sh', 'test.sh', '{test}']");
    }

    private void AddPytest(string folder)
    {
        _box.Write($"{folder}/shop.py", "def one():\n    return 1\n\n\ndef two():\n    return 2\n");
        _box.Write(
            $"{folder}/test_shop.py",
            "import shop\ndef test_one():\n    assert shop.one() == 1\ndef test_two():\n    assert shop.two() == 2\n"
        );
        AddSuite(folder, "pytest", $"command = ['{Needs.Pytest()}', '-m', 'pytest']");
    }
}

using Winnow.Text;

namespace Winnow.Tests.Runners.Conformance;

public sealed class GoogleTestConformance : Promises
{
    // One program serves every case, since GoogleTest's headers take seconds to compile.
    private const string Source = """
        #include <gtest/gtest.h>
        #include <fstream>
        #include <unistd.h>
        struct Rig : testing::Test { static void SetUpTestSuite() { if (getenv("PROBE_SLOW")) usleep(400000); } };
        struct Probe : Rig {
          std::string name;
          Probe(std::string name) : name(name) {}
          bool asked(const char* what) { return getenv(what) && name == getenv(what); }
          void TestBody() override {
            std::ofstream(getenv("PROBE_LOG"), std::ios::app) << name << "\n";
            if (asked("PROBE_CRASH")) abort();
            if (asked("PROBE_HANG")) sleep(300);
            if (asked("PROBE_FAIL")) FAIL() << "asked to fail";
          }
        };
        struct Bench : testing::Environment { void TearDown() override { EXPECT_FALSE(getenv("PROBE_TEARDOWN")); } };
        TEST(Other, DISABLED_never) { abort(); }
        int main(int count, char** arguments) {
          testing::InitGoogleTest(&count, arguments);
          testing::AddGlobalTestEnvironment(new Bench);
          printf("Loading...\n  defaults\nready ");
          std::ifstream names("names.txt");
          for (std::string name; std::getline(names, name);)
            testing::RegisterTest(name[0] == 'z' ? "Z" : "I/Suite", name.c_str(), nullptr, "(1, \"a\")", __FILE__, __LINE__, [=]() -> Rig* { return new Probe(name); });
          return RUN_ALL_TESTS();
        }
        """;

    private static byte[]? _program;

    protected override string Runner => "googletest";

    protected override string[] Awkward => ["add", "Add", "rows/1", "rows/10", "a_b", "a_b_c"];

    [Fact]
    public void A_crash_is_incomplete_and_a_timeout_fails_one_test_and_the_others_still_run()
    {
        SetUp(["a", "b", "c", "d"]);
        (Box.Variables["PROBE_CRASH"], Box.Variables["PROBE_HANG"]) = ("a", "c");
        Finished run = Box.Winnow("run", "--json", "--timeout", "1s").Expect(3);
        Assert.Equal(
            [
                [Id("a"), Id("c")],
                [Id("b"), Id("d")],
            ],
            [run.Tests("failed"), run.Tests("passed")]
        );
    }

    [Fact]
    public void A_failed_test_does_not_explain_a_failed_tear_down()
    {
        SetUp(["a"]);
        (Box.Variables["PROBE_FAIL"], Box.Variables["PROBE_TEARDOWN"]) = ("a", "1");
        Assert.Contains("tear-down failed", Box.Winnow("run").Expect(3).Out);
    }

    [Fact]
    public void A_suites_set_up_counts_in_the_estimates_and_fail_fast_stops_a_batch()
    {
        SetUp(["a", "b", "z1", "z2"]);
        Box.Variables["PROBE_SLOW"] = "1";
        Box.Winnow("run").Expect(0);
        Assert.True(Box.Winnow("plan", "--json").Expect(0).Json.GetProperty("makespan").GetDouble() >= 0.7);
        Box.Variables["PROBE_FAIL"] = "a";
        Assert.Equal(
            3,
            Box.Winnow("run", "--fail-fast", "--json", "--store", "new.db").Expect(1).Tests("stopped").Length
        );
    }

    protected override void Write(string[] names)
    {
        Needs.Program("g++");
        Needs.Require(File.Exists("/usr/include/gtest/gtest.h"), "GoogleTest");
        Box.Write("names.txt", string.Join('\n', names));
        Box.Write("Makefile", "# links with gtest");
        string program = Box.Write("build/unit_tests", "");
        if (_program is null)
        {
            Box.Program("g++", Box.Write("main.cpp", Source), "-o", program, "-lgtest", "-pthread").Expect(0);
        }

        File.WriteAllBytes(program, _program ??= File.ReadAllBytes(program));
        Box.Program("chmod", "+x", program).Expect(0);
    }

    protected override string Id(string name) => $"{(name[0] == 'z' ? "Z" : "I/Suite")}.{name}";

    protected override void Break() =>
        Box.Write(
            "winnow.toml",
            $"runner = 'googletest'\n[googletest]\nprograms = ['build/unit_tests']\nbuild = ['g++', '{Box.Write("bad.cpp", "int x = y;")}']"
        );

    protected override string RunBare() =>
        Writes("r.xml", Box["build/unit_tests"], "--gtest_output=xml:r.xml", "--gtest_filter=I/*");
}

public sealed class CTestConformance : Promises
{
    protected override string Runner => "ctest";

    protected override string[] Awkward => ["add", "Add", "a b (c|d)*", "a b", "Größe: \"x\" #1 sec", "add.more"];

    protected override int Many => 200;

    [Fact]
    public void A_missing_program_fails_and_a_fixture_runs_with_its_tests()
    {
        SetUp(["rig", "uses", "off"]);
        File.AppendAllText(
            Box["CMakeLists.txt"],
            """
            add_test(NAME absent COMMAND no-such-program)
            set_tests_properties(rig PROPERTIES FIXTURES_SETUP bench)
            set_tests_properties(uses PROPERTIES FIXTURES_REQUIRED bench)
            set_tests_properties(off PROPERTIES DISABLED ON)
            """
        );
        Box.Remember("0", [("rig", "passed", 1e6)]);
        Finished run = Box.Winnow("run", "--budget", "1h", "--json").Expect(1);
        Assert.Equal(
            [
                ["absent"],
                ["off"],
                ["uses"],
            ],
            [run.Tests("failed"), run.Tests("skipped"), run.Tests("passed")]
        );
        Assert.Equal(["rig", "uses"], Box.TakeLog());
    }

    protected override void Write(string[] names)
    {
        Needs.Program("ctest");
        Box.Write(
            "probe.sh",
            """printf '%s\n' "$1" >> "$PROBE_LOG"; [ "$1" != "$PROBE_FAIL" ] || { echo asked to fail; exit 1; }"""
        );
        Box.Write(
            "CMakeLists.txt",
            "cmake_minimum_required(VERSION 3.19)\nproject(p NONE)\nenable_testing()\n"
                + string.Concat(
                    names.Select(name =>
                        $"add_test(NAME [=[{name}]=] COMMAND sh \"${{CMAKE_SOURCE_DIR}}/probe.sh\" [=[{name}]=])\n"
                    )
                )
        );
    }

    protected override string Id(string name) => name;

    protected override void Break() =>
        File.AppendAllText(Box["CMakeLists.txt"], "add_custom_target(broken ALL COMMAND false)");

    protected override string RunBare() =>
        Writes("build/r.xml", "ctest", "--test-dir", "build", "--output-junit", "r.xml");
}

public sealed class GoConformance : Promises
{
    protected override string Runner => "go";

    protected override string[] Awkward => ["Add", "AddMore", "Größe", "ADD", "_x", "_x_"];

    protected override int Many => 200;

    protected override void Write(string[] names)
    {
        Needs.Program("go");
        Box.Write("go.mod", "module example.org/m.v2\n\ngo 1.19\n");
        Box.Write("empty/empty.go", "package empty\n");
        Box.Write("tools/go.mod", "module tools\n");
        Box.Write("inner/go.mod", "module example.org/inner\n\ngo 1.19\n");
        Box.Write(
            "inner/p/p_test.go",
            """
            package p
            import ("os"; "testing")
            func TestMain(m *testing.M) { os.Stdout.WriteString("starting TestMain\nwith no newline "); os.Exit(m.Run()) }
            func BenchmarkNot(b *testing.B) {}
            func probe(t *testing.T, name string) {
                log, _ := os.OpenFile(os.Getenv("PROBE_LOG"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
                log.WriteString(name + "\n")
                log.Close()
                if name == "Add" || name == "ADD" { os.Stdout.WriteString("nor here"); return }
                t.Run("a sub/test", func(t *testing.T) { t.Parallel(); if name == os.Getenv("PROBE_FAIL") { t.Fatal("asked to fail") } })
            }

            """ + string.Concat(names.Select(name => $"func Test{name}(t *testing.T) {{ probe(t, {Quoted(name)}) }}\n"))
        );
    }

    protected override string Id(string name) => $"example.org/inner/p.Test{name}";

    protected override void Break() => Box.Write("q/q_test.go", "package q\nvar x int = y\n");

    protected override string RunBare() =>
        Path.GetFileName(Box.Write("r.json", Box.Program("sh", "-c", "cd inner && go test -json ./...").Expect(0).Out));
}

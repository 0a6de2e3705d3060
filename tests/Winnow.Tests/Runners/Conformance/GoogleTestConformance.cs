namespace Winnow.Tests.Runners.Conformance;

public sealed class GoogleTestConformance : Promises
{
    private const string ProgramFile = "build/unit_tests";

    // One program serves every case, since GoogleTest's headers take seconds to compile. It registers a test for each
    // line of names.txt. Those that begin with z are in a suite of their own.
    private const string Source = """
        #include <gtest/gtest.h>
        #include <fstream>
        #include <unistd.h>

        struct Rig : testing::Test {
          static void SetUpTestSuite() {
            if (getenv("PROBE_SLOW")) usleep(400000);
          }
        };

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

        struct Bench : testing::Environment {
          void TearDown() override { EXPECT_FALSE(getenv("PROBE_TEARDOWN")); }
        };

        TEST(Other, DISABLED_never) { abort(); }

        int main(int count, char** arguments) {
          testing::InitGoogleTest(&count, arguments);
          testing::AddGlobalTestEnvironment(new Bench);
          printf("Loading...\n  defaults\nready ");
          std::ifstream names("names.txt");
          std::string name;
          while (std::getline(names, name)) {
            const char* suite = name[0] == 'z' ? "Z" : "I/Suite";
            auto make = [=]() -> Rig* { return new Probe(name); };
            testing::RegisterTest(suite, name.c_str(), nullptr, "(1, \"a\")", __FILE__, __LINE__, make);
          }
          return RUN_ALL_TESTS();
        }
        """;

    private static byte[]? _compiled;

    protected override string Runner => "googletest";

    protected override string[] Awkward => ["add", "Add", "rows/1", "rows/10", "a_b", "a_b_c"];

    [Fact]
    public void The_tools_own_report_has_the_listed_ids()
    {
        string[] names = WriteSuite();
        Box.Program(Box[ProgramFile], "--gtest_output=xml:r.xml", "--gtest_filter=I/*").Expect(0);
        AssertReportHasIdsOf(names, "r.xml");
    }

    [Fact]
    public void The_other_tests_still_run_after_a_crash_and_a_timeout()
    {
        SetUp(["a", "b", "c", "d"]);
        Box.Variables["PROBE_CRASH"] = "a";
        Box.Variables["PROBE_HANG"] = "c";

        Finished run = Box.Winnow("run", "--json", "--timeout", "1s").Expect(3);

        Assert.Equal([Id("a"), Id("c")], run.Tests("failed"));
        Assert.Equal([Id("b"), Id("d")], run.Tests("passed"));
    }

    [Fact]
    public void A_failed_test_does_not_explain_a_failed_tear_down()
    {
        SetUp(["a"]);
        Box.Variables["PROBE_FAIL"] = "a";
        Box.Variables["PROBE_TEARDOWN"] = "1";

        Finished run = Box.Winnow("run").Expect(3);

        Assert.Contains("tear-down failed", run.Out);
    }

    [Fact]
    public void A_suites_set_up_counts_in_the_estimates()
    {
        // Each of the two suites takes 0.4 s to set up.
        SetUp(["a", "b", "z1", "z2"]);
        Box.Variables["PROBE_SLOW"] = "1";
        Box.Winnow("run").Expect(0);

        Finished plan = Box.Winnow("plan", "--json").Expect(0);

        Assert.True(plan.Json.GetProperty("makespan").GetDouble() >= 0.7);
    }

    [Fact]
    public void Fail_fast_stops_a_batch()
    {
        SetUp(["a", "b", "z1", "z2"]);
        Box.Variables["PROBE_SLOW"] = "1";
        Box.Variables["PROBE_FAIL"] = "a";

        Finished run = Box.Winnow("run", "--fail-fast", "--json").Expect(1);

        Assert.Equal(3, run.Tests("stopped").Length);
    }

    protected override void Write(string[] names)
    {
        Needs.Program("g++");
        Needs.Require(File.Exists("/usr/include/gtest/gtest.h"), "GoogleTest");
        Box.Write("names.txt", string.Join('\n', names));
        Box.Write("Makefile", "# links with gtest");
        string program = Box.Write(ProgramFile, "");
        if (_compiled is null)
        {
            string source = Box.Write("main.cpp", Source);
            Box.Program("g++", source, "-o", program, "-lgtest", "-pthread").Expect(0);
            _compiled = File.ReadAllBytes(program);
        }

        File.WriteAllBytes(program, _compiled);
        Box.Program("chmod", "+x", program).Expect(0);
    }

    protected override string Id(string name) => name.StartsWith('z') ? $"Z.{name}" : $"I/Suite.{name}";

    protected override void Break()
    {
        string source = Box.Write("bad.cpp", "int x = y;");
        string config = $"""
            runner = 'googletest'
            [googletest]
            programs = ['{ProgramFile}']
            build = ['g++', '{source}']
            """;
        Box.Write("winnow.toml", config);
    }
}

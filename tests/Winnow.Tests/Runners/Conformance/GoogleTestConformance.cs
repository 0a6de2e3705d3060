using Winnow.Runners.GoogleTest;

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
            std::string suite = testing::UnitTest::GetInstance()->current_test_suite()->name();
            if (getenv("PROBE_SLOW")) usleep(400000);
            if (getenv("PROBE_SET_UP_CRASH") && suite != "Z") abort();
          }
        };

        struct Probe : Rig {
          std::string name;
          Probe(std::string name) : name(name) {}
          bool asked(const char* what) { return getenv(what) && name == getenv(what); }
          void TestBody() override {
            std::ofstream(getenv("PROBE_LOG"), std::ios::app) << name << "\n";
            static int earlier = 0;
            if (earlier++ == 0 && asked("PROBE_NOT_FIRST")) FAIL() << "needs an earlier test";
            if (asked("PROBE_CRASH")) abort();
            if (asked("PROBE_HANG")) sleep(300);
            if (asked("PROBE_OVERRUN")) {
              usleep(1500000);
              std::ofstream(getenv("PROBE_LOG"), std::ios::app) << name << " ended\n";
            }
            if (asked("PROBE_FAIL")) FAIL() << "asked to fail";
          }
        };

        struct Bench : testing::Environment {
          void SetUp() override { if (getenv("PROBE_NO_BENCH")) GTEST_SKIP(); }
          void TearDown() override { EXPECT_FALSE(getenv("PROBE_TEARDOWN")); }
        };

        TEST(Other, DISABLED_never) { abort(); }

        int main(int count, char** arguments) {
          // A program built with Abseil refuses the one option, and reads the other's file.
          std::string flagFile;
          for (int i = 1; i < count && getenv("PROBE_ABSEIL"); i++) {
            if (strstr(arguments[i], "--gtest_flagfile=")) return 1;
            if (!strstr(arguments[i], "--flagfile=")) continue;
            flagFile = std::string("--gtest_") + (arguments[i] + 2);
            arguments[i] = flagFile.data();
          }
          testing::InitGoogleTest(&count, arguments);
          testing::AddGlobalTestEnvironment(new Bench);
          printf("Loading...\n  defaults\nready ");
          std::ifstream names(strstr(arguments[0], "twin") ? "twin.txt" : "names.txt");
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
        Assert.Equal(["a"], Box.TakeLog());
    }

    [Fact]
    public void A_budget_ends_between_suites()
    {
        string[] names = ["a", "b", "z1"];
        SetUp(names);
        Box.Remember("0", names.Select(name => (Id(name), name == "a" ? "failed" : "passed", Quick)));
        Box.Variables["PROBE_OVERRUN"] = "a";

        Finished run = Box.Winnow("run", "--budget", "1s", "--json").Expect(0);

        Assert.Equal(["a", "a ended", "b"], Box.TakeLog());
        Assert.Equal([Id("a"), Id("b")], run.Tests("passed").Order());
    }

    [Fact]
    public void A_test_that_fails_only_for_a_start_of_its_own_passes()
    {
        string[] names = ["a", "z1"];
        SetUp(names);
        Box.Remember("0", names.Select(name => (Id(name), "passed", Quick)));
        Box.Variables["PROBE_NOT_FIRST"] = "z1";

        Box.Winnow("run", "--budget", "1h").Expect(0);
    }

    [Fact]
    public void A_long_selection_reaches_a_program_that_has_only_Abseils_flag_file()
    {
        string[] names = [.. Enumerable.Range(0, 600).Select(number => $"n{number}_{new string('x', 200)}")];
        SetUp(names);
        Box.Remember("0", names.Select(name => (Id(name), "passed", name == names[0] ? TooLong : Quick)));
        Box.Variables["PROBE_ABSEIL"] = "1";

        Box.Winnow("run", "--budget", "1h").Expect(0);

        Assert.Equal(names[1..].Order(StringComparer.Ordinal), Box.TakeLog());
    }

    [Fact]
    public void Filters_and_shards_exclude_tests_from_every_batch()
    {
        SetUp(["a", "b", "c", "d", "z1", "z2", "z3"]);
        Configure("args = ['--gtest_shuffle', '--gtest_brief=1']");
        Box.Variables["GTEST_FILTER"] = "-*.a";
        Box.Variables["GTEST_TOTAL_SHARDS"] = "2";
        Box.Variables["GTEST_SHARD_INDEX"] = "0";

        Finished run = Box.Winnow("run", "--budget", "1h", "--json").Expect(0);

        Assert.Equal(["b", "d", "z2"], Box.TakeLog());
        Assert.Equal(3, run.Tests().Length);
    }

    [Theory]
    [InlineData("xml")]
    [InlineData("json")]
    public void The_report_covers_all_starts_and_one_that_crashed(string format)
    {
        SetUp(["a", "b", "c", "z1"]);
        Configure($"args = ['--gtest_output={format}:reports/all.{format}']");
        Box.Variables["PROBE_CRASH"] = "b";

        Box.Winnow("run", "--agents", "2");

        IReportFormat reader = format == "xml" ? new XmlFormat() : new JsonFormat();
        IEnumerable<TestResult> reported = reader.Read(Box[$"reports/all.{format}"]);
        Assert.Equal(
            ["I/Suite.a Passed", "I/Suite.b Failed", "I/Suite.c Passed", "Z.z1 Passed"],
            reported.Select(result => $"{result.Test} {result.Outcome}").Order()
        );
    }

    [Fact]
    public void A_crash_in_a_suites_set_up_fails_its_tests_and_a_skipped_environment_passes_none()
    {
        SetUp(["a", "b", "z1"]);
        Box.Variables["PROBE_SET_UP_CRASH"] = "1";
        Finished crashed = Box.Winnow("run", "--json");
        Assert.Equal([Id("a"), Id("b")], crashed.Tests("failed").Order());
        Assert.Equal([Id("z1")], crashed.Tests("passed"));

        Box.Variables["PROBE_NO_BENCH"] = "1";
        Assert.Equal(3, Box.Winnow("run", "--json").Tests("skipped").Length);
    }

    [Fact]
    public void A_name_in_two_programs_runs_in_both_after_the_tests_before_it()
    {
        SetUp(["a", "b"]);
        Box.Write("twin.txt", "c\nb");
        Directory.CreateDirectory(Box["build/bin"]);
        File.Copy(Box[ProgramFile], Box["build/bin/twin"]);
        Box.Winnow("init", "--force").Expect(0);

        Finished run = Box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["a", "b", "c", "b"], Box.Lines("log"));
        Assert.Equal(3, run.Tests("passed").Length);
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

    private void Configure(string keys) =>
        Box.Write("winnow.toml", $"runner = 'googletest'\n[googletest]\nprograms = ['{ProgramFile}']\n{keys}");
}

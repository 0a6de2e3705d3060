using System.Text.Json;
using Winnow.Tests.Runners.Command;

namespace Winnow.Tests.Runners.Conformance;

public sealed class CTestConformance : Promises
{
    private const string ProbeScript = """
        printf '%s\n' "$1" >> "$PROBE_LOG"
        if [ "$1" = "$PROBE_FAIL" ]; then
          echo asked to fail
          exit 1
        fi
        """;

    private const string ProjectHead = """
        cmake_minimum_required(VERSION 3.19)
        project(p NONE)
        enable_testing()

        """;

    protected override string Runner => "ctest";

    protected override string[] Awkward => ["add", "Add", "a b (c|d)*", "a b", "Größe: \"x\" #1 sec", "add.more"];

    protected override int SuiteSize => 200;

    [Fact]
    public void The_tools_own_report_has_the_listed_ids()
    {
        string[] names = WriteSuite();
        Box.Program("cmake", "-S", ".", "-B", "build").Expect(0);
        Box.Program("ctest", "--test-dir", "build", "--output-junit", "r.xml").Expect(0);
        AssertReportHasIdsOf(names, "build/r.xml");
    }

    [Fact]
    public void A_test_that_is_not_run_fails_unless_it_is_disabled()
    {
        SetUp(["off"]);
        AddToProject("add_test(NAME absent COMMAND no-such-program)");
        AddToProject("set_tests_properties(off PROPERTIES DISABLED ON)");

        Finished run = Box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["absent"], run.Tests("failed"));
        Assert.Equal(["off"], run.Tests("skipped"));
        Assert.Empty(Box.TakeLog());
    }

    [Fact]
    public void A_fixture_that_is_not_selected_runs_with_its_tests_as_set_up()
    {
        SetUp(["rig", "uses"]);
        AddToProject("set_tests_properties(rig PROPERTIES FIXTURES_SETUP bench)");
        AddToProject("set_tests_properties(uses PROPERTIES FIXTURES_REQUIRED bench)");
        Box.Remember("0", [("rig", "passed", TooLong), ("uses", "passed", Quick)]);

        Finished run = Box.Winnow("run", "--budget", "1h", "--json").Expect(0);

        Assert.Equal(["uses"], run.Tests("passed"));
        Assert.Equal(["rig", "uses"], Box.TakeLog());
    }

    [Fact]
    public void A_fixture_that_CTest_adds_and_that_fails_stops_the_run_and_is_recorded()
    {
        SetUp(["rig", "uses"]);
        AddToProject("set_tests_properties(rig PROPERTIES FIXTURES_SETUP bench)");
        AddToProject("set_tests_properties(uses PROPERTIES FIXTURES_REQUIRED bench)");
        Box.Remember("0", [("rig", "passed", TooLong), ("uses", "passed", Quick)]);
        Box.Variables["PROBE_FAIL"] = "rig";

        Finished run = Box.Winnow("run", "--budget", "1h", "--fail-fast", "--json").Expect(1);

        Assert.Contains("rig", run.Tests("failed"));
        Assert.Equal(2, Box.Recorded().Count(test => test == "rig"));
    }

    [Fact]
    public void Dependences_fixtures_and_locks_hold_over_agents_and_one_report_covers_the_run()
    {
        SetUp(["free", "off", "rig"]);
        AddScript("second", "test -e first");
        AddScript("first", "sleep 0.2; touch first");
        AddScript("x", "mkdir lock && sleep 0.2 && rmdir lock");
        AddScript("y", "mkdir lock && sleep 0.2 && rmdir lock");
        AddScript("uses", "true");
        AddToProject("set_tests_properties(second PROPERTIES DEPENDS first)");
        AddToProject("set_tests_properties(x y PROPERTIES RESOURCE_LOCK port)");
        AddToProject("set_tests_properties(rig PROPERTIES FIXTURES_SETUP bench)");
        AddToProject("set_tests_properties(uses PROPERTIES FIXTURES_REQUIRED bench)");
        Configure("args = ['-E', 'off', '--output-junit', 'all.xml']");

        Finished run = Box.Winnow("run", "--agents", "4", "--json").Expect(0);

        Assert.Equal(7, run.Tests("passed").Length);
        Assert.Equal(["free", "rig"], Box.TakeLog());
        AssertReportHasIdsOf(run.Tests(), "build/all.xml");
    }

    [Fact]
    public void A_serial_test_has_no_company_on_any_agent()
    {
        SetUp(["free"]);
        AddScript("alone", "touch busy; sleep 0.3; rm busy");
        AddScript("other", "sleep 0.1; test ! -e busy");
        AddToProject("set_tests_properties(alone PROPERTIES RUN_SERIAL ON)");

        Finished run = Box.Winnow("run", "--agents", "2", "--json").Expect(0);

        IEnumerable<JsonElement> tests = run.Json.GetProperty("tests").EnumerateArray();
        Assert.Single(tests.Select(test => test.GetProperty("agent").GetString()).Distinct());
    }

    [Fact]
    public void A_budget_ends_between_tests()
    {
        string[] names = ["a", "b", "c"];
        SetUp(names);
        Box.Write("probe.sh", """echo began >> "$PROBE_LOG"; sleep 1.5; echo ended >> "$PROBE_LOG";""");
        Box.Remember("0", names.Select(name => (name, "passed", Quick)));

        Box.Winnow("run", "--budget", "1s").Expect(0);

        Assert.Equal(["began", "ended"], Box.TakeLog());
    }

    [Fact]
    public void Fail_fast_still_cleans_a_fixture_up()
    {
        SetUp(["on", "uses", "off", "later"]);
        AddToProject("set_tests_properties(on PROPERTIES FIXTURES_SETUP bench)");
        AddToProject("set_tests_properties(uses PROPERTIES FIXTURES_REQUIRED bench)");
        AddToProject("set_tests_properties(off PROPERTIES FIXTURES_CLEANUP bench)");
        Box.Variables["PROBE_FAIL"] = "uses";

        Box.Winnow("run", "--fail-fast").Expect(1);

        Assert.Equal(["on", "uses", "off"], Box.Lines("log").Where(name => name != "later").Distinct());
    }

    [Fact]
    public void A_test_that_passes_when_CTest_repeats_it_is_flaky()
    {
        SetUp(["free"]);
        AddScript("shaky", "test -e tried || { touch tried; false; }");
        Configure("args = ['--repeat', 'until-pass:2']");

        Finished run = Box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["shaky"], run.Tests("flaky"));
    }

    [Fact]
    public void A_tree_of_several_configurations_tests_the_one_that_it_builds()
    {
        Needs.Program("ninja");
        SetUp(["free"]);
        AddToProject("add_custom_target(made ALL COMMAND ${CMAKE_COMMAND} -E touch made-$<CONFIG>)");
        AddToProject("add_test(NAME uses COMMAND sh -c \"rm made-$<CONFIG> && echo $<CONFIG> >> ../log\")");
        Box.Variables["CMAKE_GENERATOR"] = "Ninja Multi-Config";

        Box.Winnow("run").Expect(0);
        Box.Winnow("run", "--", "-C", "Release").Expect(0);
        Configure("build = ['cmake', '--build', 'build', '--config', 'RelWithDebInfo']");
        Box.Winnow("run").Expect(0);
        Finished other = Box.Winnow("run", "--", "-C", "Debug").Expect(2);
        Configure("build = ['true']");
        Finished unknown = Box.Winnow("run").Expect(2);

        Assert.Equal(["Debug", "Release", "RelWithDebInfo"], Box.Lines("log").Where(line => line != "free"));
        Assert.Contains("'build' builds 'RelWithDebInfo'", other.Error);
        Assert.Contains("does not say which it builds", unknown.Error);
    }

    [Fact]
    public void Typed_arguments_narrow_the_suite()
    {
        SetUp(["add", "add.more", "subtract"]);
        AddToProject("set_tests_properties(add.more subtract PROPERTIES LABELS slow)");

        Assert.Equal(["add", "add.more"], Box.Winnow("run", "--json", "--", "-R", "add").Expect(0).Tests().Order());
        Assert.Equal(["add", "add.more"], Box.TakeLog());
        Box.Winnow("run", "--", "-L", "slow").Expect(0);
        Assert.Equal(["add.more", "subtract"], Box.TakeLog().Distinct());
    }

    [Fact]
    public void Each_passing_test_keeps_its_own_output_when_that_is_wanted()
    {
        Write([]);
        AddScript("a", "echo one; echo 2: two");
        AddScript("b", "echo three");
        AddScript("c", "echo 3: four; false");
        Configure("args = ['-j', '3']");

        Finished run = Box.Winnow("run", "--verbose", "--json").Expect(1);

        Assert.Equal("one\n2: two", run.Field("a", "printed").GetString());
        Assert.Equal("three", run.Field("b", "printed").GetString());
        Assert.Contains("| 3: four", run.Error);
    }

    protected override void Write(string[] names)
    {
        Needs.Program("ctest");
        Box.Write("probe.sh", ProbeScript);
        Box.Write("CMakeLists.txt", ProjectHead + string.Concat(names.Select(AddTestLine)));
    }

    protected override string Id(string name) => name;

    protected override void Break() => AddToProject("add_custom_target(broken ALL COMMAND false)");

    private static string AddTestLine(string name) =>
        $"add_test(NAME [=[{name}]=] COMMAND sh \"${{CMAKE_SOURCE_DIR}}/probe.sh\" [=[{name}]=])\n";

    private void Configure(string keys) => Box.Write("winnow.toml", $"runner = 'ctest'\n[ctest]\n{keys}");

    private void AddScript(string name, string script)
    {
        Box.Write($"{name}.sh", script);
        AddToProject($"add_test(NAME {name} COMMAND sh \"${{CMAKE_SOURCE_DIR}}/{name}.sh\")");
    }

    private void AddToProject(string line) => File.AppendAllText(Box["CMakeLists.txt"], $"{line}\n");
}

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

    private void AddToProject(string line) => File.AppendAllText(Box["CMakeLists.txt"], $"{line}\n");
}

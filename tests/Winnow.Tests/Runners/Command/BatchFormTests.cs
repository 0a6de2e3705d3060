using Winnow.Runners.Command;
using Winnow.Text;

namespace Winnow.Tests.Runners.Command;

/// <summary>What the batch form makes of each thing that a command may leave.</summary>
public sealed class BatchFormTests : IDisposable
{
    private const string A = "<testcase name='a'/>";
    private const string B = "<testcase name='b'/>";

    /// <summary>Logs its ids as one line, and passes them, until it meets one that names a way to fail.</summary>
    private const string Script = """
        echo $(cat "$1") >> log
        echo '<testsuite>' > "$2"
        while read -r id; do
          [ "$id" != hangs ] || sleep 600
          case $id in *$3*) ;; *) continue ;; esac
          [ "$id" != bails ] || { echo "<testcase name='$id'><failure/></testcase>" >> "$2"; break; }
          echo "<testcase name='$id'/>" >> "$2"
        done < "$1"
        echo '</testsuite>' >> "$2"
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("true", "wrote nothing at {report}")]
    [InlineData("echo '<testsuite>' > \"$2\"", "{report}:2: the report is cut short")]
    [InlineData("touch -d 2020-01-01 old.xml; mv old.xml \"$2\"", "older than its start")]
    [InlineData("cp old.xml \"$2.xml\"; exit 7", "exit code 7, though its report has no failure")]
    public void A_start_that_does_not_end_well_with_a_new_report_is_incomplete(string script, string message)
    {
        Configure(["a", "b"], script);
        _box.Write("old.xml", $"<testsuite>{A}{B}</testsuite>");

        Assert.Contains(message, Unwrapped(_box.Winnow("run").Expect(3)));
    }

    [Theory]
    [InlineData(A, "name it in 'may-be-empty'")]
    [InlineData(A + "<testcase classname='X' name='b'/>", "The list has 'b', and the report has 'X.b' in 'X'")]
    [InlineData(A + B + "<testcase name='c'><failure/></testcase>", "a failure that belongs to no listed test")]
    [InlineData(A + B + "<error message='no rig'/>", "no rig")]
    [InlineData("<testsuite failures='1'>" + A + B + "</testsuite>", "a header counts failures")]
    public void A_report_that_does_not_match_the_list_is_incomplete(string cases, string message)
    {
        ConfigureReport(["a", "b"], $"<testsuite>{cases}</testsuite>");

        Assert.Contains(message, Unwrapped(_box.Winnow("run", "--retries", "1").Expect(3)));
    }

    [Fact]
    public void The_worst_case_of_a_name_counts_though_the_command_exits_0()
    {
        ConfigureReport(["a", "b", "a"], $"<testsuite><testcase name='a'><failure/></testcase>{A}{B}</testsuite>");

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["a"], run.Tests("failed"));
        Assert.Equal(["b"], run.Tests("passed"));
    }

    [Fact]
    public void No_retry_clears_a_failure_of_a_start_that_crashed()
    {
        Configure(["a", "b"], "if mkdir tried; then cp first.xml \"$2\"; exit 139; fi; cp later.xml \"$2\"");
        _box.Write("first.xml", $"<testsuite><testcase name='a'><failure/></testcase>{B}</testsuite>");
        _box.Write("later.xml", $"<testsuite>{A}</testsuite>");

        Finished run = _box.Winnow("run", "--json", "--retries", "1").Expect(1);

        Assert.Equal(["a"], run.Tests("failed"));
    }

    [Fact]
    public void A_failure_of_a_test_that_was_left_out_counts()
    {
        ConfigureReport(["a", "b"], $"<testsuite>{A}<testcase name='b'><failure/></testcase></testsuite>");
        _box.Remember("0", [("a", "passed", 0.001), ("b", "passed", 1e6)]);

        Finished run = _box.Winnow("run", "--budget", "1h", "--json").Expect(1);

        Assert.Equal(["b"], run.Tests("failed"));
        Assert.Contains("ran tests that it was not given, such as 'b'", Unwrapped(run));
    }

    [Fact]
    public void The_cases_of_a_file_or_class_are_its_rows()
    {
        string report = $"""
            <testsuite>
              <testcase name='x' file='{_box["a.js"]}' time='1'><system-out>hello</system-out></testcase>
              <testcase name='y' file='a.js' time='2'><skipped/></testcase>
              <testcase name='z' classname='B' time='4'><skipped/></testcase>
            </testsuite>
            """;
        ConfigureReport(["./a.js", "B", "helper.js"], report, "may-be-empty = ['help*']");
        _box.Write("a.js", "");

        Finished run = _box.Winnow("run", "--verbose", "--json").Expect(0);

        Assert.Equal(["./a.js"], run.Tests("passed"));
        Assert.Equal(["B", "helper.js"], run.Tests("skipped").Order(StringComparer.Ordinal));
        Assert.Equal(3, run.Json.GetProperty("rows").GetInt32());
        Assert.Equal(3, run.Field("./a.js", "duration").GetDouble());
        Assert.Equal("hello", run.Field("./a.js", "printed").GetString());
    }

    [Fact]
    public void Tests_that_a_failure_kept_from_running_get_another_start()
    {
        Configure(["a", "bails", "c"], Script, "[[rule]]\nmatch = 'bails'\nquarantine = true");

        Finished run = _box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["a", "c"], run.Tests("passed").Order());
        Assert.Equal(["a bails c", "c"], _box.Lines("log"));
    }

    [Fact]
    public void A_unit_stays_in_one_start_and_in_order_over_agents()
    {
        string[] ids = ["V:z", "V:a", "P:z", "P:a"];
        Configure(ids, Script, "unit = '^[^:]+'");
        _box.Remember("0", ids.Select(id => (id, "passed", 60.0)));

        _box.Winnow("run", "--agents", "4").Expect(0);

        Assert.Equal(["P:z P:a", "V:z V:a"], _box.TakeLog());
    }

    [Fact]
    public void A_budget_ends_between_starts()
    {
        Configure(["a", "b", "c"], $"sleep 1.5\n{Script}");
        _box.Remember("0", [("a", "passed", 0.001), ("b", "passed", 0.001), ("c", "passed", 0.001)]);

        Finished run = _box.Winnow("run", "--budget", "1s", "--json").Expect(0);

        Assert.Equal(Assert.Single(run.Tests("passed")), Assert.Single(_box.Lines("log")));
    }

    [Fact]
    public void A_timeout_fails_only_the_test_that_hangs()
    {
        string[] ids = ["a", "hangs", "c"];
        Configure(ids, Script);
        _box.Remember("0", ids.Select(id => (id, "passed", 0.001)));

        Finished run = _box.Winnow("run", "--timeout", "3s", "--json").Expect(1);

        Assert.Equal(["hangs"], run.Tests("failed"));
        Assert.Equal(["a", "c"], run.Tests("passed").Order());
        Assert.Contains("timed out after 3", run.Error);
    }

    [Fact]
    public void Typed_arguments_may_leave_some_tests_without_a_case_but_not_all()
    {
        Configure(["a", "b"], Script);

        Finished some = _box.Winnow("run", "--json", "--", "a").Expect(0);
        Finished none = _box.Winnow("run", "--", "z").Expect(3);

        Assert.Equal(["a"], some.Tests("passed"));
        Assert.Equal(["b"], some.Tests("skipped"));
        Assert.Empty(_box.Recorded());
        Assert.Contains("ran no test", Unwrapped(none));
    }

    [Fact]
    public void The_one_test_form_takes_typed_arguments_and_keeps_what_a_pass_printed()
    {
        WriteTable("run = ['echo', '{args}', 'id={test}']");
        _box.Write("tests.txt", "{args}");

        Finished run = _box.Winnow("run", "--verbose", "--json", "--", "x", "{test}").Expect(0);

        Assert.Equal("x {test} id={args}", run.Field("{args}", "printed").GetString());
    }

    [Theory]
    [InlineData("run = ['t', '{test}']", "no place for the arguments after --")]
    [InlineData("batch = ['t', '{args}', '{report}']", "never names the tests")]
    [InlineData("batch = ['t', '{args}', '{ids}']", "never names the report")]
    [InlineData("run = ['t']\nbatch = ['t', '{args}', '{ids}', '{report}']", "'run' cannot go with 'batch'")]
    [InlineData("unit = '('\nbatch = ['t', '{args}', '{ids}', '{report}']", "no regular expression")]
    [InlineData("unit = 'a'\nrun = ['t', '{args}', '{test}']", "'unit' goes with 'batch'")]
    public void A_table_that_cannot_work_is_refused_at_its_line(string keys, string cause)
    {
        var file = TomlSection.Parse($"[command]\nlist = ['cat']\n{keys}", "winnow.toml");

        InputException error = Assert.Throws<InputException>(() =>
            CommandSettings.Kind.Configure(file.Table("command"), _box.Root, ["-x"])
        );

        Assert.Contains("winnow.toml:3: ", error.Message);
        Assert.Contains(cause, error.Message);
    }

    private static string Unwrapped(Finished run) =>
        string.Join(' ', $"{run.Error} {run.Out}".Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries));

    private void WriteTable(string keys)
    {
        Needs.Shell();
        _box.Write("winnow.toml", $"runner = 'command'\n[command]\nlist = ['cat', 'tests.txt']\n{keys}");
    }

    private void Configure(string[] ids, string script, string more = "")
    {
        WriteTable("batch = ['sh', 'run-tests', '{tests}', '{report}', '{args}']\n" + more);
        _box.Write("tests.txt", string.Join('\n', ids));
        _box.Write("run-tests", script);
    }

    private void ConfigureReport(string[] ids, string report, string more = "")
    {
        Configure(ids, "cp report.xml \"$2\"", more);
        _box.Write("report.xml", report);
    }
}

using Winnow.History;
using Winnow.Runners.Go;

namespace Winnow.Tests.Runners;

/// <summary>Go's flags and failures mean to winnow what they do to <c>go test</c>.</summary>
public sealed class GoTests : IDisposable
{
    private const double Quick = 0.001;
    private const double TooLong = 1e6;

    /// <summary>Each package gets this, so that its tests can add a line to the log.</summary>
    private const string Library = """
        import "os"

        func note(line string) {
            log, _ := os.OpenFile(os.Getenv("PROBE_LOG"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
            log.WriteString(line + "\n")
            log.Close()
        }
        """;

    private readonly Sandbox _box = new();

    public GoTests()
    {
        Needs.Shell();
        Needs.Program("go");
        _box.Variables["PROBE_LOG"] = _box["log"];
        _box.Write("go.mod", "module m\n\ngo 1.19\n");
        Configure("");
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_time_that_go_takes_to_print_subtests_is_no_set_up()
    {
        WritePackage(
            "a",
            """
            func TestFirst(t *testing.T) {}
            func TestMany(t *testing.T) { for i := 0; i < 5000; i++ { t.Run("case", func(*testing.T) {}) } }
            """
        );

        _box.Winnow("run").Expect(0);

        using HistoryStore store = HistoryStore.Open(_box.StorePath);
        Assert.Equal(["go"], store.RunnerCosts().Keys);
    }

    [Fact]
    public void Run_tags_short_and_count_hold_in_a_whole_run_and_in_a_part()
    {
        WritePackage(
            "a",
            """
            func TestKept(t *testing.T) {
                t.Run("wanted", func(*testing.T) { note("wanted") })
                t.Run("other", func(*testing.T) { note("other") })
            }
            func TestLong(t *testing.T) { if testing.Short() { t.Skip() }; note("long") }
            func TestHardware(*testing.T) { note("hardware") }
            """
        );
        _box.Write("a/rig_test.go", "//go:build rig\npackage a\nimport \"testing\"\nfunc TestRig(*testing.T) {}");
        _box.Variables["GOFLAGS"] = "-count=2 -short";
        Configure(@"args = ['-tags', 'rig', '-shuffle=on', '-run', 'Kept/wanted|Long|R\pL']");
        _box.Remember("0", [("m/a.TestKept", "passed", Quick), ("m/a.TestLong", "passed", TooLong)]);

        _box.Winnow("run", "--budget", "1h").Expect(0);
        Assert.Equal(["wanted", "wanted"], _box.TakeLog());

        Finished run = _box.Winnow("run", "--json").Expect(0);
        Assert.Equal(["wanted"], _box.TakeLog().Distinct());
        Assert.Equal(["m/a.TestKept", "m/a.TestRig"], run.Tests("passed").Order());
        Assert.Equal(["m/a.TestLong"], run.Tests("skipped"));
    }

    [Fact]
    public void Skip_takes_whole_tests_out_of_the_suite_and_leaves_the_parents_of_subtests()
    {
        // Listing needs no Go that knows the flag.
        WritePackage("a", "func TestA(*testing.T) {}\nfunc TestB(*testing.T) {}\nfunc TestMoves(*testing.T) {}");
        Configure("args = ['-skip', 'TestB/slow|Mo(v|w)es']");

        Finished plan = _box.Winnow("plan", "--json").Expect(0);

        Assert.Equal(["m/a.TestA", "m/a.TestB"], plan.Tests().Order());
    }

    [Fact]
    public void A_name_that_is_selected_in_one_package_does_not_run_in_another()
    {
        WritePackage("a", """func TestX(*testing.T) { note("a x") }; func TestY(*testing.T) { note("a y") }""");
        WritePackage("b", """func TestX(*testing.T) { note("b x") }; func TestY(*testing.T) { note("b y") }""");
        (string, string, double)[] quick = [("m/a.TestX", "passed", Quick), ("m/b.TestY", "passed", Quick)];
        _box.Remember("0", [.. quick, ("m/a.TestY", "passed", TooLong), ("m/b.TestX", "passed", TooLong)]);

        _box.Winnow("run", "--budget", "1h").Expect(0);

        Assert.Equal(["a x", "b y"], _box.TakeLog());
    }

    [Fact]
    public void Over_two_agents_one_profile_covers_the_run_and_a_package_with_no_tests_still_counts()
    {
        WritePackage("a", """func TestA(*testing.T) { note("a") }""");
        WritePackage("b", """func TestB(*testing.T) { note("b") }""");
        WritePackage("idle", """func TestMain(*testing.M) { note("idle"); panic("no database") }""");
        Configure("args = ['-coverprofile', 'cover.out']");

        Finished run = _box.Winnow("run", "--agents", "2", "--json").Expect(3);

        Assert.Equal(2, run.Tests("passed").Length);
        Assert.Contains("no database", run.Error);
        string[] profile = _box.Lines("cover.out");
        Assert.Equal(["mode: set"], profile.Where(line => line.StartsWith("mode", StringComparison.Ordinal)));
        Assert.Equal(["m/a", "m/b"], profile[1..].Select(line => line[..3]).Except(["m/i"]).Order());
    }

    [Fact]
    public void A_panic_fails_its_own_test_and_not_the_one_beside_it()
    {
        WritePackage(
            "a",
            """
            func TestBeside(t *testing.T) { t.Parallel(); time.Sleep(300 * time.Millisecond) }
            func TestPanics(t *testing.T) { t.Parallel(); time.Sleep(50 * time.Millisecond); panic("boom") }
            """
        );
        Configure("args = ['-parallel=2']");

        Finished run = _box.Winnow("run", "--json");

        Assert.Equal(["m/a.TestPanics"], run.Tests("failed"));
        Assert.Equal(["m/a.TestBeside"], run.Tests("passed"));
    }

    [Theory]
    [InlineData("func TestMain(m *testing.M) { m.Run(); panic(`leak`) }\nfunc TestB(*testing.T) {}", "leak")]
    [InlineData("func TestB(t *testing.T) { t.Logf(`%d`, `text`) }", "wrong type")]
    public void A_failed_test_in_one_package_does_not_explain_TestMain_or_vet_in_another(string source, string cause)
    {
        WritePackage("a", "func TestA(t *testing.T) { t.Fail() }");
        WritePackage("b", source);

        Finished run = _box.Winnow("run").Expect(3);

        Assert.Contains(cause, run.Error);
    }

    [Fact]
    public void Tests_that_TestMain_does_not_start_are_skipped()
    {
        WritePackage("a", "func TestMain(*testing.M) {}\nfunc TestA(t *testing.T) { t.Fail() }");

        Finished run = _box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["m/a.TestA"], run.Tests("skipped"));
    }

    [Fact]
    public void Fail_fast_starts_no_test_after_a_failure()
    {
        WritePackage("a", "func TestA(t *testing.T) { t.Fail() }\nfunc TestB(*testing.T) { note(`b`) }");

        Finished run = _box.Winnow("run", "--fail-fast", "--json").Expect(1);

        Assert.Equal(["m/a.TestB"], run.Tests("stopped"));
        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void Flags_are_read_as_go_test_reads_them()
    {
        var flags = new GoFlags(
            ["--race", "-db", "x", "-run", "A", "-args", "-test.skip=B", "-short"],
            "-run=Z -cpu=2"
        );

        Assert.Equal(["-race", "-run=A", "-skip=B"], flags.Known);
        Assert.Equal(["-db", "x", "-args", "-short"], flags.Others);
        Assert.Equal(("A", "2"), (flags["run"], flags["cpu"]));
    }

    [Fact]
    public void A_first_budget_ends_within_a_package_and_cuts_no_test_off()
    {
        IEnumerable<string> soaks = Enumerable
            .Range(1, 9)
            .Select(number =>
                $$"""func TestSoak{{number}}(*testing.T) { note("start"); time.Sleep(time.Second); note("end") }"""
            );
        WritePackage("a", string.Join('\n', soaks));

        Finished run = _box.Winnow("run", "--budget", "1s", "--json").Expect(0);

        Assert.Equal(["end", "start"], _box.TakeLog());
        Assert.Equal(8, run.Tests("leftOut").Length);
    }

    private void Configure(string keys) => _box.Write("winnow.toml", $"runner = 'go'\n[go]\n{keys}");

    private void WritePackage(string name, string tests)
    {
        _box.Write($"{name}/{name}.go", $"package {name}\n{Library}");
        _box.Write(
            $"{name}/{name}_test.go",
            $"package {name}\nimport (\"testing\"; \"time\")\nvar _ time.Time\n{tests}"
        );
    }
}

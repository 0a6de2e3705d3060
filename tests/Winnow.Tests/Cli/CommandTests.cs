using Winnow.Configuration;
using Winnow.Text;

namespace Winnow.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_example_lab_runs_and_finds_its_one_fault()
    {
        string config = Path.Join(Sandbox.Repository, "examples/lab/winnow.toml");
        Finished run = _box.Winnow("run", "--config", config, "--store", "lab.db", "--json").Expect(1);
        Assert.Equal(["weld/wire feed"], run.Tests("failed"));
        Assert.Equal(14, run.Tests("passed").Length);
    }

    [Fact]
    public void Record_takes_files_folders_and_globs()
    {
        WriteReport("a.xml");
        WriteReport("dir/deep/b.xml");
        WriteReport("other/x/c.xml");
        _box.Write("dir/coverage.xml", "<coverage/>");

        Finished record = _box.Winnow("record", "a.xml", "dir", "other/**/*.xml", "--json").Expect(0);

        Assert.Equal(3, record.Json.GetProperty("results").GetInt32());
        Assert.Contains("coverage.xml is not a test report", record.Error);
    }

    [Fact]
    public void Record_stores_a_report_once_with_its_agent_and_commit()
    {
        WriteReport("a.xml");
        _box.Winnow("record", "a.xml", "--agent", "rig", "--commit", "abc").Expect(0);
        string stored = Export();
        Assert.Matches(",a.xml,passed,1,rig,20.*Z,abc,0,0", stored);

        Finished again = _box.Winnow("record", ".", "--agent", "rig").Expect(0);

        Assert.Contains("Nothing new", again.Out);
        Assert.Equal(stored, Export());
    }

    [Fact]
    public void A_record_that_fails_stores_nothing()
    {
        WriteReport("good.xml");
        _box.Write("cut.xml", "<testsuite>\n<testcase name='t'/>\n<testca");

        Finished record = _box.Winnow("record", "good.xml", "cut.xml").Expect(2);

        Assert.StartsWith("error: cut.xml:3: the report is cut short", record.Error);
        AssertNothingIsStored();
    }

    [Fact]
    public void An_import_that_fails_stores_nothing()
    {
        _box.Write("h.csv", "cycle,test,outcome,duration\n1,a,passed,1\n2,a,passed,1\n3,a,huh,1\n");

        Finished import = _box.Winnow("history", "import", "h.csv").Expect(2);

        Assert.StartsWith("error: h.csv:4: ", import.Error);
        AssertNothingIsStored();
    }

    [Fact]
    public void History_survives_export_import_and_merge()
    {
        RememberTwoCycles();

        _box.Winnow("history", "export", "--out", "h.csv").Expect(0);
        _box.Winnow("history", "import", "h.csv", "h.csv", "--store", "copy.db").Expect(0);
        _box.Variables["WINNOW_STORE"] = "merged.db";
        _box.Winnow("history", "merge", "copy.db", _box.StorePath).Expect(0);

        Assert.Equal(File.ReadAllText(_box["h.csv"]), Export());
    }

    [Fact]
    public void Prune_removes_the_oldest_cycles()
    {
        RememberTwoCycles();

        Finished prune = _box.Winnow("history", "prune", "--keep", "1").Expect(0);

        Assert.Contains("Removed 1 cycle with 2 results", prune.Out);
        Assert.DoesNotContain("first", Export());
    }

    [Theory]
    [InlineData("run", "there is no winnow.toml")]
    [InlineData("run --budgte 5m", "unknown option '--budgte'; did you mean '--budget'?")]
    [InlineData("record a.xml --cylce 1", "unknown option '--cylce'; did you mean '--cycle'?")]
    [InlineData("record @smoke", "@smoke: no such file")]
    [InlineData("record *.trx", "*.trx: no test report found")]
    [InlineData("plan --tests tests.txt --budget 5", "'5' is not a budget")]
    [InlineData("plan --tests tests.txt --agents 0", "--agents cannot be '0'")]
    [InlineData("plan --tests tests.txt --store tests.txt", "tests.txt: this is not a winnow history")]
    [InlineData("plan --tests tests.txt --out no/plan.json", "no/plan.json: its folder does not exist")]
    [InlineData("history prune", "prune needs to know what to keep")]
    [InlineData("paln", "unknown command 'paln'; did you mean 'plan'?")]
    public void Bad_input_gets_exit_2_and_one_line(string command, string message)
    {
        _box.Write("tests.txt", "a\nb\n");
        Finished run = _box.Winnow(command.Split(' ')).Expect(2);
        string line = Assert.Single(LinesOf(run.Error));
        Assert.StartsWith($"error: {message}", line);
        Assert.Empty(run.Out);
    }

    [Theory]
    [InlineData("tests/test_a.py", "pytest")]
    [InlineData("src/My App.sln", "dotnet")]
    [InlineData("node_modules/x/test_a.py", "command")]
    public void Init_writes_a_valid_file_for_the_runner_it_finds(string file, string runner)
    {
        _box.Write(file, "");

        Finished init = _box.Winnow("init", "--json").Expect(0);

        Assert.Equal(runner, init.Json.GetProperty("runner").GetString());
        Assert.Single(Config.Read(_box["winnow.toml"], Assert.Fail).Suites);
    }

    [Fact]
    public void Init_overwrites_nothing()
    {
        _box.Write("winnow.toml", "runner = 'pytest'\n");

        Finished init = _box.Winnow("init").Expect(2);

        Assert.Contains("exists already", init.Error);
    }

    private static string[] LinesOf(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Writes a report of one passed test, which is named after the file.</summary>
    private void WriteReport(string file) =>
        _box.Write(file, $"<testsuite><testcase name='{file}' time='1'/></testsuite>");

    private void RememberTwoCycles()
    {
        _box.Remember("first", [("=b", "failed", 0.5), ("a,c", "skipped", 0)]);
        _box.Remember("second", [("a,c", "passed", 2)]);
    }

    /// <summary>The export of an empty history is its header alone.</summary>
    private void AssertNothingIsStored() => Assert.Single(LinesOf(Export()));

    private string Export() => _box.Winnow("history", "export").Expect(0).Out;
}

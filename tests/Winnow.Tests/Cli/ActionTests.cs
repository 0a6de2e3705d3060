using System.Text.RegularExpressions;

namespace Winnow.Tests.Cli;

/// <summary>Runs the steps of the GitHub Action as its runner would, apart from those of the cache.</summary>
public sealed partial class ActionTests : IDisposable
{
    private readonly Sandbox _workspace = new();
    private readonly Sandbox _runner = new();

    public ActionTests()
    {
        Needs.Shell();
        _workspace.Lab(["good", "bad"], """[ "$1" = good ] || [ ! -e broken ]""");

        string tool = string.Join(' ', Sandbox.Tool.Select(word => $"'{word}'"));
        string program = _runner.Write("release/winnow", $"#!/bin/sh\nexec {tool} \"$@\"\n");
        _runner.Program("chmod", "+x", program).Expect(0);

        Set("RUNNER_OS", "Linux");
        Set("RUNNER_ARCH", "X64");
        Set("RUNNER_TEMP", _runner.Root);
        Set("GITHUB_ACTION_PATH", Sandbox.Repository);
        Set("GITHUB_OUTPUT", _runner["output"]);
        Set("GITHUB_STEP_SUMMARY", _runner["summary"]);
        Set("GITHUB_JOB", "test");
        Set("GITHUB_RUN_ID", "812");
        Set("GITHUB_RUN_ATTEMPT", "1");
        Set("INPUT_COMMAND", "run");
        Set("INPUT_ARGS", "");
        Set("INPUT_WORKING_DIRECTORY", ".");
        Set("INPUT_HISTORY", "");
        Set("INPUT_MATRIX", "null");
        Set("INPUT_WINNOW", program);
    }

    public void Dispose()
    {
        _workspace.Dispose();
        _runner.Dispose();
    }

    [Fact]
    public void A_failed_test_fails_the_step_and_is_in_the_summary_and_the_history()
    {
        _workspace.Write("broken", "");

        RunAction().Expect(1);

        Assert.Contains("bad", File.ReadAllText(_runner["summary"]));
        Assert.Equal(["bad", "good"], _workspace.Recorded());
    }

    [Fact]
    public void An_incomplete_run_fails_the_step()
    {
        _workspace.Write("tests.txt", "");

        RunAction().Expect(3);
    }

    [Fact]
    public void Arguments_stay_text_and_the_tests_do_not_see_the_inputs()
    {
        const string report = "$(touch ran) `touch ran` $HOME *.xml";
        _workspace.Lab(["clean"], """[ -z "$INPUT_ARGS$INPUT_PROGRAM$WINNOW_STORE" ]""");
        Set("INPUT_ARGS", $"--retries \\\n  0\n--junit '{report}'\n");

        RunAction().Expect(0);

        Assert.True(File.Exists(_workspace[report]));
        Assert.False(File.Exists(_workspace["ran"]));
    }

    [Fact]
    public void The_history_is_where_it_is_cached_wherever_the_configuration_is()
    {
        Directory.CreateDirectory(_workspace["my service"]);
        Set("INPUT_WORKING_DIRECTORY", "my service");

        RunAction().Expect(0);

        Assert.True(File.Exists(_workspace["my service/.winnow/history.db"]));
    }

    [Fact]
    public void It_runs_from_an_archive()
    {
        _runner.Program("tar", "-czf", _workspace["winnow.tar.gz"], "release").Expect(0);
        Directory.Delete(_runner["release"], recursive: true);
        Set("INPUT_WINNOW", "winnow.tar.gz");

        RunAction().Expect(0);

        Assert.Equal(["bad", "good"], _workspace.TakeLog());
    }

    [Fact]
    public void Its_own_build_is_keyed_by_its_source_and_made_once_in_a_job()
    {
        string[] files =
        [
            "src/Program.cs",
            "scripts/action",
            "Directory.Build.props",
            "Directory.Packages.props",
            "global.json",
            ".editorconfig",
            "README.md",
        ];
        Array.ForEach(files, file => _runner.Write($"action/{file}", ""));
        Set("GITHUB_ACTION_PATH", _runner["action"]);
        Set("INPUT_WINNOW", "");
        string key = Prepare()["build-key"];
        Assert.Equal(key, Prepare()["build-key"]);

        _runner.Write("action/src/Program.cs", "changed");
        Dictionary<string, string> changed = Prepare();
        Assert.NotEqual(key, changed["build-key"]);

        Directory.CreateDirectory(changed["build-folder"]);
        Assert.DoesNotContain("build-key", Prepare());
    }

    [Theory]
    [InlineData("run", "--map", true, true)]
    [InlineData("run", "-- --shard 1/2 --store x", true, true)]
    [InlineData("plan", "--shards 2", true, false)]
    [InlineData("run", "--plan plan.json --shard 1/2", true, false)]
    [InlineData("run", "--shard=1/2", true, false)]
    [InlineData("record", "--plan plan.json", true, true)]
    [InlineData("run", "--store elsewhere.db", false, false)]
    public void Only_a_whole_cycle_is_saved(string command, string arguments, bool restored, bool saved)
    {
        Set("INPUT_COMMAND", command);
        Set("INPUT_ARGS", arguments);
        Set("INPUT_HISTORY", "tests");

        Dictionary<string, string> outputs = Prepare();

        Assert.Equal((restored, saved), (outputs.ContainsKey("restore"), outputs.ContainsKey("save")));
    }

    [Fact]
    public void A_second_step_keeps_the_first_ones_history_and_saves_under_a_new_key()
    {
        Dictionary<string, string> first = Prepare();
        _workspace.Write(".winnow/history.db", "");

        Dictionary<string, string> second = Prepare();

        Assert.DoesNotContain("restore", second);
        Assert.NotEqual(first["history-key"], second["history-key"]);
        Assert.StartsWith(first["history-prefix"], second["history-key"]);
    }

    [Theory]
    [InlineData("", "GITHUB_RUN_ATTEMPT", "2", true)]
    [InlineData("", "GITHUB_JOB", "test-slow", false)]
    [InlineData("", "INPUT_MATRIX", "{\n  \"python\": \"3.13\"\n}", false)]
    [InlineData("tests", "GITHUB_JOB", "record", true)]
    [InlineData("tests", "INPUT_MATRIX", "{\n  \"shard\": 2\n}", true)]
    [InlineData("tests", "INPUT_HISTORY", "tests-slow", false)]
    public void Jobs_share_a_history_by_name(string history, string variable, string value, bool shared)
    {
        Set("INPUT_HISTORY", history);
        string prefix = Prepare()["history-prefix"];

        Set(variable, value);

        Assert.Equal(shared, Prepare()["history-key"].StartsWith(prefix, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("INPUT_COMMAND", "run --map", "options go in args")]
    [InlineData("INPUT_ARGS", "--junit 'a.xml", "a quote that does not end")]
    [InlineData("INPUT_ARGS", "--shard 1/2", "the same 'history' input")]
    [InlineData("INPUT_WORKING_DIRECTORY", "absent\n::warning::", "is not a folder")]
    [InlineData("INPUT_WINNOW", "absent.tar.gz", "there is no archive absent.tar.gz")]
    [InlineData("INPUT_WINNOW", "./tests.txt", "is not a program")]
    public void A_bad_input_is_refused(string variable, string value, string message)
    {
        Set(variable, value);

        string error = Assert.Single(Step("prepare").Expect(2).Out.TrimEnd().Split('\n'));

        Assert.StartsWith("::error ", error);
        Assert.Contains(message, error);
    }

    [Fact]
    public void The_action_puts_no_expression_in_a_script()
    {
        string[] lines = File.ReadAllLines(Path.Join(Sandbox.Repository, "action.yml"));

        string[] scripts = Array.FindAll(lines, line => line.TrimStart().StartsWith("run:", StringComparison.Ordinal));

        Assert.NotEmpty(scripts);
        Assert.All(scripts, script => Assert.Matches(CallOfScript(), script));
    }

    private void Set(string variable, string value) => _workspace.Variables[variable] = value;

    private Finished Step(string name) =>
        _workspace.Program("bash", Path.Join(Sandbox.Repository, "scripts", "action"), name);

    /// <summary>Runs the first step, and gives its outputs.</summary>
    private Dictionary<string, string> Prepare()
    {
        _runner.Write("output", "");
        Step("prepare").Expect(0);
        IEnumerable<string[]> pairs = _runner.Lines("output").Select(line => line.Split('=', 2));
        return pairs.ToDictionary(pair => pair[0], pair => pair[1]);
    }

    private Finished RunAction()
    {
        Set("INPUT_PROGRAM", Prepare()["program"]);
        return Step("run");
    }

    [GeneratedRegex("""^ +run: (exec )?bash "\$GITHUB_ACTION_PATH/scripts/action" [a-z]+$""")]
    private static partial Regex CallOfScript();
}

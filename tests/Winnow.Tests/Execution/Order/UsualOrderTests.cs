using Winnow.Execution;
using Winnow.Execution.Shards;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Tests.Execution.Simulation;
using Winnow.Text;

namespace Winnow.Tests.Execution.Order;

/// <summary>Which tests run together, and when they run again, on a modelled tool.</summary>
public sealed class UsualOrderTests(Postgres server)
{
    private static readonly Place Nowhere = new("winnow.toml", 1);

    /// <summary>A file that is too long to keep another company, and a quick test that needs a slower one.</summary>
    private static readonly ModelSuite Oven = new([
        new ModelTest("soak", "soak") { Seconds = 1000 },
        new ModelTest("oven", "preheat", Habit.Sets) { Seconds = 50 },
        new ModelTest("oven", "bake", Habit.FailsWithout),
    ]);

    private static readonly ModelSuite ThreeFiles = new([
        new ModelTest("c", "c2"),
        new ModelTest("c", "c1"),
        new ModelTest("b", "b2"),
        new ModelTest("b", "b1"),
        new ModelTest("a", "a2"),
        new ModelTest("a", "a1"),
    ]);

    [Fact]
    public void A_plain_run_is_one_start_in_the_tools_order()
    {
        using var project = new ModelProject(ThreeFiles);

        project.Run();
        project.RunWithFault("a1");

        Assert.Equal(["c2 c1 b2 b1 a2 a1"], project.Starts);
    }

    [Fact]
    public void A_quick_file_that_failed_is_previewed_and_counts_only_in_its_place()
    {
        using var project = new ModelProject(ThreeFiles);
        project.RunWithFault("a1");

        RunResult result = project.RunWithFault("a1");

        Assert.Equal(["a2 a1", "c2 c1 b2 b1 a2 a1"], project.Starts);
        Assert.Equal(6, result.Attempts.Count());
    }

    [Fact]
    public void A_slow_file_is_not_run_twice_for_a_preview()
    {
        using var project = new ModelProject(Oven);
        project.RunWithFault("bake");

        project.Run();

        Assert.Equal(["soak preheat bake"], project.Starts);
    }

    [Fact]
    public void With_fail_fast_the_file_that_failed_comes_first_and_whole()
    {
        using var project = new ModelProject(Oven);
        project.RunWithFault("bake");
        project.Options = new RunOptions(FailFast: true);

        project.RunWithFault("bake");

        Assert.Equal(["preheat bake"], project.Starts);
        Assert.Contains(project.Said, note => note.Contains("confirm-time", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_dependence_is_named_and_then_planned_for(bool onServer)
    {
        using var project = new ModelProject(Oven) { Server = onServer ? server.NewProject() : null };
        project.RunWithFault("bake");

        RunResult found = project.Run("10s");

        Assert.Equal(["bake", "preheat bake"], project.Starts);
        Assert.Equal(["oven::bake"], found.Names(TestStatus.Passed));
        Assert.Equal([Outcome.Passed], found.Attempts.Select(attempt => attempt.Outcome));
        Assert.Contains(project.Said, warning => warning.StartsWith("'oven::bake' depends on 'oven::preheat'"));
        Assert.Contains("no test fits", Assert.Throws<InputException>(() => project.Run("10s")).Message);
    }

    [Fact]
    public void A_skip_away_from_other_files_does_not_clear_a_failure()
    {
        var suite = new ModelSuite([
            new ModelTest("a", "prime", Habit.Sets) { Seconds = 1000 },
            new ModelTest("b", "pressure", Habit.SkipsWithout),
        ]);
        using var project = new ModelProject(suite);
        project.RunWithFault("pressure");

        RunResult unconfirmed = project.RunWithFault("pressure", "10s");
        project.Options = new RunOptions { ConfirmTime = TimeSpan.FromHours(1) };
        RunResult confirmed = project.RunWithFault("pressure", "10s");

        Assert.Equal(["b::pressure"], unconfirmed.Names(TestStatus.Missing));
        Assert.Equal(["b::pressure"], confirmed.Names(TestStatus.Failed));
    }

    [Fact]
    public void A_skip_does_not_clear_a_failure_that_only_a_saved_plan_knows_of()
    {
        ModelTest prime = new("a", "prime", Habit.Sets);
        ModelTest pressure = new("b", "pressure", Habit.SkipsWithout);
        var planned = new SavedTest(
            pressure.Id,
            "agent-1",
            Start: 0,
            Duration: 1,
            Chance: 1,
            Guessed: false,
            Always: false
        );
        var plan = new SavedPlan(["agent-1"], [planned], [prime.Id]) { Failing = [pressure.Id] };
        using var project = new ModelProject(new ModelSuite([prime, pressure]));
        project.Options = new RunOptions { ConfirmTime = TimeSpan.FromMilliseconds(1) };

        RunResult result = project.Run(machine: new Machine(Agent: "agent-1", Plan: plan));

        Assert.Equal(["b::pressure"], result.Names(TestStatus.Missing));
    }

    [Fact]
    public void A_failing_test_that_is_spare_on_another_shard_is_that_shards_to_account_for()
    {
        ModelTest[] tests = [new("a", "here"), new("b", "there")];
        SavedTest[] saved = [.. tests.Select(test => new SavedTest(test.Id, test.Name, 0, 1, 1, false, false))];
        var plan = new SavedPlan(["here", "there"], [saved[0]], [tests[1].Id])
        {
            Spare = [saved[1]],
            Failing = [tests[1].Id],
        };
        using var project = new ModelProject(new ModelSuite(tests));

        Assert.False(project.Run(machine: new Machine(Agent: "here", Plan: plan)).Incomplete);
    }

    [Fact]
    public void Its_own_file_does_not_clear_a_failure_that_another_file_caused()
    {
        var suite = new ModelSuite([
            new ModelTest("a", "soak") { Seconds = 1000 },
            new ModelTest("b", "spoils", Habit.Sets),
            new ModelTest("c", "slow") { Seconds = 50 },
            new ModelTest("c", "victim", Habit.FailsWith),
        ]);
        using var project = new ModelProject(suite);
        project.Run();
        project.Broken.Add(suite.Tests[1].Id);
        project.Run();

        RunResult result = project.Run("10s");

        Assert.Contains("c::victim", result.Names(TestStatus.Failed));
    }

    [Fact]
    public void A_retry_has_its_prerequisites()
    {
        using var project = new ModelProject(Oven) { Options = new RunOptions(Retries: 1) };

        RunResult result = project.RunWithFault("bake");

        Assert.Equal(["soak preheat bake", "preheat bake"], project.Starts);
        Assert.Equal(4, result.Attempts.Count());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Files_stay_whole_on_several_agents(bool named)
    {
        using var project = new ModelProject(ThreeFiles) { Lab = Lab.Plain.WithWorkers(3) with { Named = named } };
        project.Run();

        RunResult result = project.Run();

        Assert.All(result.Ran.GroupBy(test => test.Id.Text[0]), AssertOneAgent);
        Assert.True(project.Starts.Length > 1);

        static void AssertOneAgent(IEnumerable<TestReport> file) =>
            Assert.Single(file.Select(test => test.Attempts[0].Agent).Distinct());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Files_stay_whole_on_shards(bool onServer)
    {
        using var project = new ModelProject(ThreeFiles) { Server = onServer ? server.NewProject() : null };
        var starts = new List<string>();

        foreach (int shard in new[] { 1, 2 })
        {
            project.Run(machine: new Machine(new Shard(shard, 2)), cycle: "build");
            starts.AddRange(project.Starts);
        }

        IEnumerable<string> files = starts
            .SelectMany(start => start.Split(' ').Chunk(2))
            .Select(pair => pair[0] + pair[1]);
        Assert.Equal(["a2a1", "b2b1", "c2c1"], files.Order());
    }

    [Fact]
    public void What_a_rule_asks_for_one_test_holds_for_its_file()
    {
        Agent[] agents = [new Agent("plain"), new Agent("painter") { Tags = ["paint"] }];
        var rule = new Rule(new Wildcard("*b1"), Nowhere) { Needs = ["paint"], Uses = ["meter"] };
        var lab = new Lab(agents, [new Resource("meter")], [rule]) { Named = true };
        using var project = new ModelProject(ThreeFiles) { Lab = lab };

        RunResult result = project.Run();

        Assert.Contains("b2 b1", project.Starts);
        Assert.Equal("painter", result.Ran.Single(test => test.Id.Text == "b::b2").Attempts[0].Agent);
    }

    [Fact]
    public void On_one_agent_with_no_budget_a_resource_does_not_split_the_group()
    {
        var rule = new Rule(new Wildcard("*b1"), Nowhere) { Uses = ["meter"] };
        using var project = new ModelProject(ThreeFiles)
        {
            Lab = new Lab(Lab.Workers(1), [new Resource("meter")], [rule]),
        };

        project.Run();

        Assert.Equal(["c2 c1 b2 b1 a2 a1"], project.Starts);
    }

    [Fact]
    public void A_test_that_a_rule_moves_later_still_keeps_another_company()
    {
        var suite = new ModelSuite([
            new ModelTest("a", "open"),
            new ModelTest("a", "prime", Habit.Sets),
            new ModelTest("a", "flow", Habit.FailsWithout),
        ]);
        var rule = new Rule(new Wildcard("*prime"), Nowhere) { After = [new Wildcard("*open")] };
        using var project = new ModelProject(suite) { Lab = Lab.Plain with { Rules = [rule] } };

        Assert.Equal(3, project.Run().Names(TestStatus.Passed).Length);
    }

    [Fact]
    public void No_test_of_a_file_that_needs_another_agent_keeps_company_here()
    {
        Agent[] agents = [new Agent("plain"), new Agent("rig") { Tags = ["rig"] }];
        var needsRig = new Rule(new Wildcard("*c2"), Nowhere) { Needs = ["rig"] };
        var lab = new Lab(agents, [], [needsRig]) { Named = true };
        using var project = new ModelProject(ThreeFiles) { Lab = lab };
        project.Broken.UnionWith(ThreeFiles.Tests[2..].Select(test => test.Id));

        project.Run(machine: new Machine(new Shard(1, 2)), cycle: "build");

        Assert.NotEmpty(project.Starts);
        Assert.DoesNotContain(project.Starts, start => start.Contains('c'));
    }

    [Fact]
    public void With_no_budget_a_second_agent_does_not_clear_a_failure_that_a_long_file_causes()
    {
        var suite = new ModelSuite([
            new ModelTest("a", "spoils", Habit.Sets) { Seconds = 1000 },
            new ModelTest("b", "victim", Habit.FailsWith),
        ]);
        using var project = new ModelProject(suite);
        project.Run();
        project.Lab = Lab.Plain.WithWorkers(2);

        Assert.Equal(["b::victim"], project.Run().Names(TestStatus.Failed));
    }

    [Fact]
    public void A_timeout_or_always_for_one_test_does_not_split_its_file()
    {
        var rule = new Rule(new Wildcard("*b1"), Nowhere) { Always = true, Timeout = TimeSpan.FromHours(1) };
        using var project = new ModelProject(ThreeFiles) { Lab = Lab.Plain with { Rules = [rule] } };

        project.Run();

        Assert.Equal(["c2 c1 b2 b1 a2 a1"], project.Starts);
    }

    [Fact]
    public void A_free_order_runs_a_failing_test_alone_and_believes_it()
    {
        using var project = new ModelProject(Oven) { Order = TestOrder.Free };
        project.RunWithFault("bake");

        RunResult result = project.Run("10s");

        Assert.Equal(["bake"], project.Starts);
        Assert.Equal(["oven::bake"], result.Names(TestStatus.Failed));
    }

    [Fact]
    public void A_fixed_order_keeps_the_group_on_one_agent()
    {
        using var project = new ModelProject(ThreeFiles) { Order = TestOrder.Fixed, Lab = Lab.Plain.WithWorkers(3) };
        project.RunWithFault("a1");

        project.Run();

        Assert.Equal(["c2 c1 b2 b1 a2 a1"], project.Starts);
    }

    [Fact]
    public void A_budget_counts_each_files_set_up_once()
    {
        using var project = new ModelProject(ThreeFiles) { SetUp = 10 };
        project.Run();
        project.Run();

        RunResult result = project.Run("70%");

        Assert.Equal(4, result.Ran.Count());
        Assert.Equal(2, result.Ran.DistinctBy(test => test.Id.Text[0]).Count());
    }

    [Fact]
    public void One_slow_set_up_does_not_lock_a_budget_out_but_two_do()
    {
        using var project = new ModelProject(ThreeFiles) { SetUp = 1000 };
        project.Run();

        RunResult result = project.Run("100s");

        Assert.Equal(6, result.Ran.Count());
        Assert.Throws<InputException>(() => project.Run("100s"));
    }

    [Fact]
    public void A_run_that_leaves_out_a_failing_test_is_incomplete_and_names_it()
    {
        using var project = new ModelProject(Oven);
        project.RunWithFault("soak");

        RunResult result = project.Run("60s");

        Assert.StartsWith("'soak::soak' failed last time", Assert.Single(result.Problems).Message);
    }

    [Fact]
    public void A_new_test_runs_though_the_only_timed_one_is_longer_than_the_budget()
    {
        using var project = new ModelProject(new ModelSuite([Oven.Tests[0]]));
        project.Run();
        project.Suite = new ModelSuite([Oven.Tests[0], ThreeFiles.Tests[0]]);

        RunResult result = project.Run("10%");

        Assert.Equal(["c::c2"], result.Names(TestStatus.Passed));
    }
}

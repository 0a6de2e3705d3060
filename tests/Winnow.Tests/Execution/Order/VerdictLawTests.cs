using System.Text;
using System.Text.Json;
using CsCheck;
using Winnow.Execution;
using Winnow.Model;
using Winnow.Results;

namespace Winnow.Tests.Execution.Order;

/// <summary>
/// On suites whose tests need, skip without and are spoilt by others, every test that runs gets the outcome that the
/// bare tool gives it, whatever the budget and the number of agents. The first cycle is a plain run, and
/// there is time to confirm results among other files.
/// </summary>
public sealed class VerdictLawTests
{
    private const int ModelCases = 60;
    private const int PytestCases = 2;

    private static readonly Gen<Round> AnyRound = Gen.Select(
        Laws.OneOf<string?>(null, null, "30%", "60%", "1h"),
        Gen.Int[1, 3],
        Gen.Int[0, 99].Array[0, 2],
        Laws.OneOf<RunOptions>(new(), new(), new(), new(FailFast: true), new(Retries: 1)),
        (budget, agents, faults, options) => new Round(budget, agents, faults, options)
    );

    private static readonly Round Plain = new(Budget: null, Agents: 1, Faults: [], new RunOptions());

    [Fact]
    public void Each_result_is_that_of_a_modelled_tool()
    {
        Gen.Select(ModelSuite.Any, AnyRound.Array[5], Gen.Bool, Gen.Bool).Holds(Law, ModelCases);

        static void Law((ModelSuite Suite, Round[] Rounds, bool KeepsProcess, bool Unordered) drawn)
        {
            using var project = new ModelProject(drawn.Suite)
            {
                KeepsProcess = drawn.KeepsProcess,
                Unordered = drawn.Unordered,
            };
            HashSet<TestId> failing = [];
            foreach (Round round in drawn.Rounds.Prepend(Plain))
            {
                project.Lab = Lab.Plain.WithWorkers(round.Agents);
                project.Options = round.Options with { ConfirmTime = TimeSpan.FromHours(1) };
                project.Broken.Clear();
                project.Broken.UnionWith(round.BrokenIn(drawn.Suite));
                if (TryRun(project, round.Budget) is not { } result)
                {
                    continue;
                }

                Dictionary<TestId, Outcome> bare = drawn.Suite.Bare(project.Broken);
                Assert.All(result.Ran, test => Assert.Equal($"{test.Id} {bare[test.Id]}", $"{test.Id} {test.Status}"));
                Assert.True(round.Budget is not null || round.Options.FailFast || !result.Unrun.Any());
                Assert.False(result.Has(TestStatus.Missing));

                failing.ExceptWith(result.Ran.Select(test => test.Id));
                failing.UnionWith(result.With(TestStatus.Failed));
                Assert.Equal(failing.Count == 0, !result.Incomplete && !result.Has(TestStatus.Failed));
            }
        }
    }

    [Fact]
    public void Each_result_is_that_of_pytest()
    {
        string python = Needs.Pytest();
        Gen.Select(ModelSuite.Any.Where(suite => suite.Tests.Length > 8), AnyRound.Array[3]).Holds(Law, PytestCases);

        void Law((ModelSuite Suite, Round[] Rounds) drawn)
        {
            using var box = new Sandbox();
            box.Variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1";
            box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{python}', '-m', 'pytest']");
            WriteAsPython(drawn.Suite, box);
            foreach (Round round in drawn.Rounds.Prepend(Plain))
            {
                box.Variables["BROKEN"] = string.Join(' ', round.BrokenIn(drawn.Suite));
                box.Program(python, "-m", "pytest", "--junitxml=bare.xml");
                Dictionary<TestId, Outcome> bare = Report
                    .Read(box["bare.xml"], Assert.Fail)!
                    .Attempts.ToDictionary(attempt => attempt.Test, attempt => attempt.Outcome, TestId.ByHistoryKey);

                Finished run = box.Winnow(["run", "--json", .. round.Arguments]);

                Assert.NotEmpty(run.Tests("passed").Concat(run.Tests("failed")).Concat(run.Tests("skipped")));
                Assert.Empty(run.Tests("flaky").Concat(run.Tests("missing")));
                foreach (Outcome outcome in Enum.GetValues<Outcome>())
                {
                    string[] tests = run.Tests(JsonNamingPolicy.CamelCase.ConvertName($"{outcome}"));
                    Assert.All(tests, test => Assert.Equal(outcome, bare[new TestId(test)]));
                }
            }
        }
    }

    /// <summary>Null where no test fits the budget.</summary>
    private static RunResult? TryRun(ModelProject project, string? budget)
    {
        try
        {
            return project.Run(budget);
        }
        catch (InputException error) when (error.Message.Contains("no test fits", StringComparison.Ordinal))
        {
            return null;
        }
    }

    private static void WriteAsPython(ModelSuite suite, Sandbox box)
    {
        box.Write("shared.py", "flags = set()\n");
        foreach (IGrouping<string, ModelTest> file in suite.Tests.GroupBy(test => test.File))
        {
            var source = new StringBuilder("import os, time, pytest\nfrom shared import flags\n");
            foreach (ModelTest test in file)
            {
                string habit = test.Habit switch
                {
                    Habit.Sets => $"flags.add({test.Flag})",
                    Habit.FailsWithout => $"assert {test.Flag} in flags",
                    Habit.SkipsWithout => $"{test.Flag} in flags or pytest.skip()",
                    Habit.FailsWith => $"assert {test.Flag} not in flags",
                    _ => "pass",
                };
                string check = $"assert '{test.Id}' not in os.environ['BROKEN'].split()";
                source.Append($"def {test.Name}():\n    time.sleep(0.01)\n    {habit}\n    {check}\n");
            }

            box.Write(file.Key, source.ToString());
        }
    }

    /// <summary>One cycle. Its faults are places in the suite, counted round and round.</summary>
    private sealed record Round(string? Budget, int Agents, int[] Faults, RunOptions Options)
    {
        public string[] Arguments =>
            [
                $"--agents={Agents}",
                $"--retries={Options.Retries}",
                $"--fail-fast={Options.FailFast}",
                $"--budget={Budget ?? "100%"}",
            ];

        public IEnumerable<TestId> BrokenIn(ModelSuite suite) =>
            Faults.Select(place => suite.Tests[place % suite.Tests.Length].Id);

        public override string ToString() => $"{string.Join(' ', Arguments)}, faults at {string.Join(' ', Faults)}";
    }
}

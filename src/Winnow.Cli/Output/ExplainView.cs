using Winnow.Model;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>One test's chance, estimate and place in a plan, with the reasons.</summary>
internal sealed class ExplainView(Plan plan, string id)
{
    private readonly Candidate _test = Array.Find(plan.Suite.Candidates, test => test.Id == id)!;
    private readonly PlannedTest? _placed = plan.Tests.FirstOrDefault(test => test.Id == id);

    private TestMemory Memory => plan.Suite.Tests.Memories[_test.Index];

    private double Seconds => plan.Suite.Tests.Durations[_test.Index];

    private int PassedOver => plan.Suite.Tests.PassedOver[_test.Index];

    public void Show(bool asJson)
    {
        List<Reason> reasons = Reasons.For(plan.Suite.Ranker.Model, plan.Suite.Tests, _test.Index);
        if (asJson)
        {
            PrintJson(reasons);
            return;
        }

        Terminal screen = Terminal.Out;
        screen.Line((id, Tone.Strong));
        screen.Line(
            $"  Chance of failing  {Wording.Percent(_test.Chance)}, where the suite's average is {Wording.Percent(plan.Suite.Candidates.Average(test => test.Chance))}"
        );
        screen.Line(
            $"  Duration           {Durations.Format(Seconds)}, {(_test.Guessed ? "a guess, as it was never timed" : $"from {Wording.Count(Math.Abs(Memory.Timed), "run")}")}"
        );
        screen.Line(
            $"  Rank               {_test.Rank + 1:N0} of {plan.Suite.Candidates.Length:N0}, by {(plan.Suite.Ranker.Settings.Name == RankerSettings.Auto ? "its chance against its duration" : plan.Suite.Ranker.Settings.Label)}"
        );
        screen.Line($"  Next plan          {Decision()}");
        if (Agents() is [_, ..] agents)
        {
            screen.Line(
                $"  Runs by agent      {string.Join(", ", agents.Select(agent => $"{agent.Name} {agent.Visits:N0}"))}"
            );
            screen.Line(
                $"  Overdue on         {string.Join(", ", agents.Where(agent => agent.Overdue).Select(agent => $"{agent.Name} ({Wording.Count(agent.Idle, "cycle")})").DefaultIfEmpty("no agent"))}"
            );
        }

        screen.Line();
        screen.Line(("What moves its odds, against the average test:", Tone.Strong));
        foreach (Reason reason in reasons)
        {
            screen.Line(
                (
                    $"  {(reason.Factor >= 1 ? $"x {reason.Factor:0.0}" : $"/ {1 / reason.Factor:0.0}"), -8}",
                    reason.Factor > 1 ? Tone.Notice : Tone.Faint
                ),
                $" {reason.Text}."
            );
        }
    }

    /// <summary>In a perfect rotation over n agents, none waits n cycles.</summary>
    private List<(string Name, int Visits, int Idle, bool Overdue)> Agents()
    {
        var past = new (int Visits, int Affinity)[plan.Lab.Agents.Count];
        plan.Visits?.Read(plan.Suite.Tests.Keys[_test.Index], past);
        int[] suited = plan.Visits is null ? [] : _test.Demand.Agents;
        return
        [
            .. suited.Select(agent =>
                (
                    plan.Lab.Agents[agent].Name,
                    past[agent].Visits,
                    past[agent].Affinity - 1,
                    past[agent].Affinity > suited.Length
                )
            ),
        ];
    }

    private string Decision()
    {
        if (_test.Demand.Agents.Length == 0)
        {
            return "left out: every agent that suits it is unavailable";
        }

        if (_placed is null)
        {
            int limit = plan.Suite.Ranker.Settings.IdleLimit;
            return Micros.ToTime(_test.Startup + _test.Duration) > plan.Budget?.Time
                ? $"left out: it is longer than the budget of {plan.Budget}"
                : $"left out: other tests make better use of the budget"
                    + (
                        limit > PassedOver
                            ? $"; it must run within {Wording.Count(limit - PassedOver, "more cycle")}"
                            : ""
                    );
        }

        string why =
            plan.Omitted.Count == 0 ? "every test runs"
            : _test.Demand.Always ? "a rule says always"
            : _test.IsNew ? "it is new"
            : _test.Due is not null ? $"it has been passed over for {Wording.Count(PassedOver, "cycle")}"
            : "it ranks high enough for the budget";
        return $"starts at {Durations.Format(_placed.Start)} on {_placed.Agent}, as {why}";
    }

    private void PrintJson(List<Reason> reasons) =>
        Terminal.Json(json =>
        {
            json.WriteString("id", id);
            json.WriteNumber("chance", _test.Chance);
            json.WriteNumber("duration", Seconds);
            json.WriteNumber("rank", _test.Rank + 1);
            json.WriteNumber("runs", Memory.Runs);
            json.WriteNumber("failures", Memory.Failures);
            json.WriteNumber("flakes", Memory.Flakes);
            json.WriteNumber("passedOver", PassedOver);
            json.WriteBoolean("selected", _placed is not null);
            json.WriteString("decision", Decision());
            json.WriteObjects("agents", Agents(), agent =>
            {
                json.WriteString("name", agent.Name);
                json.WriteNumber("runs", agent.Visits);
                json.WriteNumber("idleCycles", agent.Idle);
                json.WriteBoolean("overdue", agent.Overdue);
            });
            json.WriteObjects("reasons", reasons, reason =>
            {
                json.WriteString("text", reason.Text);
                json.WriteNumber("factor", reason.Factor);
            });
        });
}

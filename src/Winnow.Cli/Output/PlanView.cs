using System.Text.Json;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>A plan, for people and as JSON.</summary>
internal static class PlanView
{
    public static string Headline(Plan plan)
    {
        int planned = plan.Batches.Sum(batch => batch.Tests.Length);
        int guessed = plan.Batches.Sum(batch => batch.Tests.Count(test => test.Guessed));
        return $"{planned:N0} of {Wording.Count(planned + plan.LeftOut.Count, "test")} on {Wording.Count(plan.Lab.Agents.Count, "agent")}"
            + (guessed == planned ? ", with no durations known yet" : $", about {Durations.Format(plan.Makespan)}")
            + (plan.Budget is null ? "" : $" (budget {plan.Budget})");
    }

    public static void Print(Plan plan, bool withChart)
    {
        Terminal screen = Terminal.Out;
        var schedule = new ScheduleView(plan.Problem, plan.Schedule);
        screen.LongTable(
            ["start", "time", " chance", "agent", "test"],
            plan.Tests.Count,
            plan.Tests.Select(test =>
                new[]
                {
                    Durations.Format(test.Start),
                    Durations.Format(test.Duration) + (test.Candidate.Guessed ? "?" : ""),
                    Wording.Percent(test.Chance),
                    test.Agent,
                    test.Id,
                }
            )
        );
        screen.Line();
        if (withChart)
        {
            schedule.PrintChart();
            screen.Line();
        }

        screen.Line("Planned ", Headline(plan), ".");
        if (plan.Batches.Count > 0)
        {
            schedule.PrintBound();
        }

        if (plan.LeftOut.Count > 0)
        {
            screen.Line(($"Left out: {Wording.Some(plan.LeftOut)}.", Tone.Notice));
        }
    }

    public static void Write(Utf8JsonWriter json, Plan plan)
    {
        new ScheduleView(plan.Problem, plan.Schedule).WriteBound(json);
        SavedPlan.Of(plan).WriteWithoutBound(json);
        if (plan.WithSharedLock is { } locked)
        {
            json.WriteObject("withSharedLock", _ =>
            {
                json.WriteNumber("makespan", locked.Makespan.TotalSeconds);
                json.WriteNumber("tests", locked.Tests.Count);
            });
        }

        json.WriteStrings("warnings", plan.Warnings);
    }
}

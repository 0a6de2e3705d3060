using System.Text.Json;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>A plan, for people and as JSON.</summary>
internal static class PlanView
{
    public static void Print(Plan plan, bool withChart)
    {
        Terminal screen = Terminal.Out;
        var schedule = new ScheduleView(plan.Problem, plan.Schedule);
        screen.LongTable(["start", "time", " chance", "agent", "test"], plan.Tests.Count, plan.Tests.Select(Row));
        screen.Line();
        if (withChart)
        {
            schedule.PrintChart();
            screen.Line();
        }

        if (plan.AffectedSummary is { } affected)
        {
            screen.Line(affected);
        }

        screen.Line($"Planned {plan.Summary}.");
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
        SavedPlanJson.WriteWithoutBound(json, SavedPlan.Of(plan));
        if (plan.WithSharedLock is { } withLock)
        {
            json.WriteObject("withSharedLock", _ => WriteSize(json, withLock));
        }

        json.WriteStrings("warnings", plan.Warnings);
    }

    private static string[] Row(PlannedTest test)
    {
        string duration = Durations.Format(test.Duration) + (test.Candidate.Guessed ? "?" : "");
        return [Durations.Format(test.Start), duration, Wording.Percent(test.Chance), test.Agent, test.Id];
    }

    private static void WriteSize(Utf8JsonWriter json, Plan plan)
    {
        json.WriteNumber("makespan", plan.Makespan.TotalSeconds);
        json.WriteNumber("tests", plan.Tests.Count);
    }
}

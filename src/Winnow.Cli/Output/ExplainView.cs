using System.Text.Json;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>One test's chance, estimate and place in a plan, with the reasons, for people and as JSON.</summary>
internal sealed class ExplainView(Explanation explanation)
{
    private readonly Candidate _test = explanation.Test;

    public void Print()
    {
        Candidate[] suite = explanation.Plan.Candidates;
        string average = Wording.Percent(suite.Average(test => test.Chance));
        Terminal.Out.Line((_test.Id.Text, Tone.Strong));
        PrintFact("Chance of failing", $"{Wording.Percent(_test.Chance)}, where the suite's average is {average}");
        PrintFact("Duration", $"{Durations.Format(explanation.Seconds)}, {BasisOfDuration()}");
        PrintFact("Rank", $"{_test.Rank + 1:N0} of {suite.Length:N0}, by {BasisOfRank()}");
        PrintFact("Next plan", explanation.Decision);
        if (explanation.Dependence is { } company)
        {
            PrintFact("Depends on", company);
        }

        PrintRotation(explanation.PastOnAgents());

        Terminal.Out.Line();
        Terminal.Out.Line(("What moves its odds, against the average test:", Tone.Strong));
        foreach (Reason reason in explanation.Odds)
        {
            string factor = reason.Factor >= 1 ? $"x {reason.Factor:0.0}" : $"/ {1 / reason.Factor:0.0}";
            Terminal.Out.Line(($"  {factor, -8}", reason.Factor > 1 ? Tone.Notice : Tone.Faint), $" {reason.Text}.");
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("id", _test.Id.Text);
        json.WriteNumber("chance", _test.Chance);
        json.WriteNumber("duration", explanation.Seconds);
        json.WriteNumber("rank", _test.Rank + 1);
        json.WriteNumber("runs", explanation.Memory.Runs);
        json.WriteNumber("failures", explanation.Memory.Failures);
        json.WriteNumber("flakes", explanation.Memory.Flakes);
        json.WriteNumber("passedOver", explanation.PassedOver);
        json.WriteBoolean("selected", explanation.Placed is not null);
        json.WriteString("decision", explanation.Decision);
        json.WriteString("dependsOn", explanation.Dependence);
        json.WriteObjects("agents", explanation.PastOnAgents(), past => WritePast(json, past));
        json.WriteObjects("reasons", explanation.Odds, reason => WriteReason(json, reason));
    }

    private static void PrintFact(string label, string value) => Terminal.Out.Line($"  {label, -18} {value}");

    private static void PrintRotation(List<AgentPast> agents)
    {
        if (agents.Count == 0)
        {
            return;
        }

        IEnumerable<string> overdue = agents
            .Where(past => past.Overdue)
            .Select(past => $"{past.Agent} ({Wording.Count(past.IdleCycles, "cycle")})");
        PrintFact("Runs by agent", string.Join(", ", agents.Select(past => $"{past.Agent} {past.Runs:N0}")));
        PrintFact("Overdue on", string.Join(", ", overdue.DefaultIfEmpty("no agent")));
    }

    private static void WritePast(Utf8JsonWriter json, AgentPast past)
    {
        json.WriteString("name", past.Agent);
        json.WriteNumber("runs", past.Runs);
        json.WriteNumber("idleCycles", past.IdleCycles);
        json.WriteBoolean("overdue", past.Overdue);
    }

    private static void WriteReason(Utf8JsonWriter json, Reason reason)
    {
        json.WriteString("text", reason.Text);
        json.WriteNumber("factor", reason.Factor);
    }

    private string BasisOfDuration() =>
        _test.Guessed
            ? "a guess, as it was never timed"
            : $"from {Wording.Count(Math.Abs(explanation.Memory.Timed), "run")}";

    private string BasisOfRank()
    {
        RankerSettings ranker = explanation.Plan.Request.Ranker;
        return ranker.Name == RankerSettings.Auto ? "its chance against its duration" : ranker.Label;
    }
}

using System.Text.Json;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>The released format of a <see cref="SavedPlan"/>.</summary>
internal static class SavedPlanJson
{
    private const string Remake = "make the plan again";

    public static SavedPlan Read(JsonInput json)
    {
        if (!json.IsObject || json["tests"] is null || json["agents"] is null || json["leftOut"] is null)
        {
            throw json.Error("this is not a plan", "make one with 'winnow plan --out FILE'");
        }

        HashSet<string> agents = [.. json.Texts("agents")];
        HashSet<TestId> seen = [];
        SavedTest[] tests = ReadTests(json.Required("tests").Items, agents, seen);
        TestId[] leftOut = [.. json.Texts("leftOut").Select(id => new TestId(id)).Except(seen)];
        return new SavedPlan([.. agents], tests, leftOut)
        {
            Spare = ReadTests(json["spare"]?.Items ?? [], agents, seen),
            Failing = [.. json.Texts("failing").Select(id => new TestId(id))],
            OnlyAffected = json.Flag("onlyAffected"),
            Budget = json["budget"]?.Text,
            TimeLimit = ReadTimeLimit(json),
            Changes = json.Texts("changes"),
            LowerBound = json["lowerBound"]?.Number ?? 0,
            Bottleneck = json["bottleneck"]?["description"]?.Text,
            Inputs = json["inputs"] is { } inputs ? ReadInputs(inputs) : null,
        };
    }

    public static void Write(Utf8JsonWriter json, SavedPlan plan)
    {
        json.WriteNumber("lowerBound", plan.LowerBound);
        json.WriteObject("bottleneck", _ => json.WriteString("description", plan.Bottleneck));
        WriteWithoutBound(json, plan);
    }

    /// <summary>For a document that says more of the bound than a saved plan knows.</summary>
    public static void WriteWithoutBound(Utf8JsonWriter json, SavedPlan plan)
    {
        json.WriteString("budget", plan.Budget);
        json.WriteNumber("timeLimit", plan.TimeLimit);
        json.WriteString("fingerprint", plan.Fingerprint);
        if (plan.Inputs is { } inputs)
        {
            json.WriteObject("inputs", _ => WriteInputs(json, inputs));
        }

        json.WriteFlag("onlyAffected", plan.OnlyAffected);
        json.WriteStrings("changes", plan.Changes);
        json.WriteStrings("agents", plan.Agents);
        json.WriteObjects("tests", plan.Tests, test => WriteTest(json, test));
        json.WriteObjects("spare", plan.Spare, test => WriteTest(json, test));
        json.WriteStrings("failing", plan.Failing.Select(test => test.Text));
        json.WriteStrings("leftOut", plan.LeftOut.Select(test => test.Text));
    }

    private static SavedTest[] ReadTests(IEnumerable<JsonInput> items, HashSet<string> agents, HashSet<TestId> seen)
    {
        var tests = new List<SavedTest>();
        foreach (JsonInput item in items)
        {
            string agent = item.Required("agent").Text;
            if (!agents.Contains(agent))
            {
                throw item.Error($"the agent {Wording.Quote(agent)} is not among the plan's agents", Remake);
            }

            var id = new TestId(item.Required("id").Text);
            if (!seen.Add(id))
            {
                throw item.Error($"{id.Quoted} is planned twice", Remake);
            }

            double start = item.Seconds("start") ?? 0;
            double duration = item.Seconds("duration") ?? 0;
            double chance = Math.Clamp(item["chance"]?.Number ?? 0, 0, 1);
            tests.Add(new SavedTest(id, agent, start, duration, chance, item.Flag("guessed"), item.Flag("always")));
        }

        return [.. tests];
    }

    /// <summary>A plan of the first release has only the budget as it was typed.</summary>
    private static double? ReadTimeLimit(JsonInput json)
    {
        if (json.Seconds("timeLimit") is { } limit)
        {
            return limit;
        }

        return Durations.TryParse(json["budget"]?.Text, out double seconds) ? seconds : null;
    }

    private static PlanInputs ReadInputs(JsonInput inputs) =>
        new(inputs.Required("tests").Text, inputs.Required("settings").Text, inputs.Required("history").Text);

    private static void WriteInputs(Utf8JsonWriter json, PlanInputs inputs)
    {
        json.WriteString("tests", inputs.Tests);
        json.WriteString("settings", inputs.Settings);
        json.WriteString("history", inputs.History);
    }

    private static void WriteTest(Utf8JsonWriter json, SavedTest test)
    {
        json.WriteString("id"u8, test.Id.Text);
        json.WriteString("agent"u8, test.Agent);
        json.WriteNumber("start"u8, test.Start);
        json.WriteNumber("duration"u8, test.Duration);
        json.WriteNumber("chance"u8, test.Chance);
        json.WriteFlag("guessed", test.Guessed);
        json.WriteFlag("always", test.Always);
    }
}

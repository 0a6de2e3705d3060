using Winnow.Model;
using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>Reads a problem that is written as JSON.</summary>
internal static class JsonProblemReader
{
    public static ProblemEntries Read(string path, string text)
    {
        JsonInput root = JsonInput.Parse(text, path).Only("agents", "resources", "tests");
        List<AgentEntry> agents = ReadAgents(root["agents"]);
        List<ResourceEntry> resources = ReadResources(root["resources"]);
        List<TestEntry> tests = [.. root.Required("tests").Items.Select(ReadTest)];
        return new ProblemEntries(tests, agents, resources);
    }

    /// <summary>Agents are a list or a count.</summary>
    private static List<AgentEntry> ReadAgents(JsonInput? agents)
    {
        if (agents is null)
        {
            return [];
        }

        if (!agents.IsNumber)
        {
            return [.. agents.Items.Select(ReadAgent)];
        }

        double count = agents.Number;
        if (count is < 1 or > Lab.MostAgents || !double.IsInteger(count))
        {
            throw agents.Error($"there cannot be {count} agents", $"give a number from 1 to {Lab.MostAgents}");
        }

        return [.. Lab.Workers((int)count).Select(agent => new AgentEntry(agents.Line, agent.Name))];
    }

    private static AgentEntry ReadAgent(JsonInput agent)
    {
        JsonInput name = agent.IsObject ? agent.Only("name").Required("name") : agent;
        return new AgentEntry(agent.Line, name.Text);
    }

    /// <summary>Resources are a list, or a map from names to capacities.</summary>
    private static List<ResourceEntry> ReadResources(JsonInput? resources)
    {
        if (resources is null)
        {
            return [];
        }

        if (resources.IsObject)
        {
            return
            [
                .. resources.Fields.Select(field => new ResourceEntry(field.Value.Line, field.Key, field.Value.Number)),
            ];
        }

        return [.. resources.Items.Select(ReadResource)];
    }

    private static ResourceEntry ReadResource(JsonInput resource)
    {
        if (!resource.IsObject)
        {
            return new ResourceEntry(resource.Line, resource.Text, ResourceEntry.DefaultCapacity);
        }

        string name = resource.Only("name", "capacity").Required("name").Text;
        double capacity = resource["capacity"]?.Number ?? ResourceEntry.DefaultCapacity;
        return new ResourceEntry(resource.Line, name, capacity);
    }

    private static TestEntry ReadTest(JsonInput test)
    {
        test.Only("id", "duration", "agents", "resources", "after", "group", "priority");
        double seconds = ReadSeconds(test.Required("duration"));
        string id = test.Required("id").Text;
        return new TestEntry(test.Line, id, seconds, test.Texts("agents"), test.Texts("resources"))
        {
            After = test.Texts("after"),
            Group = test["group"]?.Text,
            Priority = test["priority"]?.Number ?? 0,
        };
    }

    private static double ReadSeconds(JsonInput duration)
    {
        if (duration.IsNumber)
        {
            return duration.Number;
        }

        if (Durations.TryParse(duration.Text, out double seconds))
        {
            return seconds;
        }

        throw duration.Error(
            $"{Wording.Quote(duration.Text)} is not a duration",
            "give seconds as a number, or text such as \"10m\""
        );
    }
}

using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>Reads the Prolog facts of CSPLib's problem 073.</summary>
internal static class PrologProblemReader
{
    public static ProblemEntries Read(string path, string text)
    {
        var entries = new ProblemEntries([], [], []);
        foreach (Fact fact in PrologFacts.Read(text, path))
        {
            switch (fact.Name)
            {
                case "test":
                    entries.Tests.Add(ReadTest(fact));
                    break;
                case "embedded_board":
                    entries.Agents.Add(new AgentEntry(fact.Line, Name: fact.Text(0)));
                    break;
                case "resource":
                    entries.Resources.Add(new ResourceEntry(fact.Line, Name: fact.Text(0), Capacity: fact.Number(1)));
                    break;
                case "testsetup":
                    RejectSetupTime(fact);
                    break;
                default:
                    throw fact.Error(
                        $"unknown fact {Wording.Quote(fact.Name)}",
                        Wording.Suggest(fact.Name, ["test", "embedded_board", "resource", "testsetup"])
                    );
            }
        }

        return entries;
    }

    private static TestEntry ReadTest(Fact fact) =>
        new(fact.Line, Id: fact.Text(0), Seconds: fact.Number(1), Agents: fact.List(2), Resources: fact.List(3));

    private static void RejectSetupTime(Fact fact)
    {
        double setupTime = fact.Number(1);
        if (setupTime != 0)
        {
            throw fact.Error("set-up times between families are not supported", "add them to the tests' durations");
        }
    }
}

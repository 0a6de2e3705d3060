using System.Text.Json;
using Winnow.Execution.Shards;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>Whether shards' results add up to their plan, for people and as JSON.</summary>
internal static class GatheringView
{
    private const int MostNamed = 100;

    public static void Print(Gathering gathering)
    {
        Terminal screen = Terminal.Out;
        gathering
            .Missing.Take(MostNamed)
            .ToList()
            .ForEach(test =>
                screen.Line(("ran nowhere: ", Tone.Bad), test.Id.Text, ($" (planned on {test.Agent})", Tone.Faint))
            );
        if (gathering.Missing.Count > MostNamed)
        {
            screen.Line(
                ("ran nowhere: ", Tone.Bad),
                $"and {gathering.Missing.Count - MostNamed:N0} more, which --json names"
            );
        }

        gathering.Problems.Take(MostNamed).ToList().ForEach(problem => screen.Line(("error: ", Tone.Bad), problem));
        int suite = gathering.Plan.Tests.Length + gathering.Plan.LeftOut.Count;
        screen.Line(
            gathering.Complete ? ("Complete", Tone.Good) : ("Incomplete", Tone.Bad),
            $": {suite - gathering.LeftOut - gathering.Missing.Count:N0} of {Wording.Count(suite, "test")} ran, {gathering.LeftOut:N0} left out for the budget, {gathering.Missing.Count:N0} ran nowhere."
        );
    }

    public static void Write(Utf8JsonWriter json, Gathering gathering)
    {
        json.WriteString("status", gathering.Complete ? "complete" : "incomplete");
        json.WriteString("fingerprint", gathering.Plan.Fingerprint);
        json.WriteNumber("leftOut", gathering.LeftOut);
        json.WriteStrings("missing", gathering.Missing.Select(test => test.Id.Text));
        json.WriteStrings("problems", gathering.Problems);
    }
}

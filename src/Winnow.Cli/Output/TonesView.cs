using Winnow.Analog;
using Winnow.Analog.Tones;
using Winnow.Text;
using Colour = Winnow.Cli.Output.Tone;

namespace Winnow.Cli.Output;

/// <summary>The chosen tones, and what they cannot do.</summary>
internal sealed class TonesView(Regions regions, TonePlan plan, CircuitTest? circuit)
{
    private readonly string[] _undetectable = regions.Undetectable();

    private double Coverage => 1 - ((double)_undetectable.Length / regions.Faults.Count);

    public void Show(bool asJson)
    {
        if (asJson)
        {
            PrintJson();
            return;
        }

        Terminal screen = Terminal.Out;
        screen.LongTable(["tone", "from", " to", "measures"], plan.Tones.Count, plan.Tones.Select(tone => new[]
        {
            Frequencies.Format(tone.Frequency), Frequencies.Format(tone.Low), Frequencies.Format(tone.High), string.Join("  ", tone.Measures.Select(measure => regions.Measures[measure])),
        }));
        screen.Line();
        screen.Line(
            $"{Wording.Count(plan.Tones.Count, "tone")} and {Wording.Count(plan.Tones.Sum(tone => tone.Measures.Length), "measurement")} detect ",
            $"{regions.Faults.Count - _undetectable.Length:N0} of {Wording.Count(regions.Faults.Count, "fault")} ({Wording.Percent(Coverage)}). ",
            plan.Optimal ? "No fewer tones will do." : $"It takes at least {Wording.Count(plan.LowerBound, "tone")}.");
        if (_undetectable.Length > 0)
        {
            screen.Line(("Undetectable: ", Colour.Notice), Wording.Some(_undetectable, 100));
        }

        plan.Confused?.ForEach(group => screen.Line(("Cannot be told apart: ", Colour.Notice), Wording.Some([.. group.Select(fault => regions.Faults[fault])], 100)));
    }

    private void PrintJson() => Terminal.Json(json =>
    {
        json.WriteString("status", plan.Optimal ? "optimal" : "feasible");
        json.WriteNumber("lowerBound", plan.LowerBound);
        json.WriteNumber("faults", regions.Faults.Count);
        json.WriteNumber("coverage", Coverage);
        json.WriteString("engine", circuit?.Engine);
        json.WriteStrings("undetectable", _undetectable);
        json.WriteObjects("tones", plan.Tones, tone =>
        {
            json.WriteNumber("frequency", tone.Frequency);
            json.WriteNumber("low", tone.Low);
            json.WriteNumber("high", tone.High);
            json.WriteStrings("measures", tone.Measures.Select(measure => regions.Measures[measure]));
        });
        if (plan.Confused is not null)
        {
            json.WriteObjects("indistinguishable", plan.Confused, group => json.WriteStrings("faults", group.Select(fault => regions.Faults[fault])));
        }
    });
}

using Winnow.Analog;
using Winnow.Analog.Tones;
using Winnow.Reporting;
using Winnow.Text;
using Colour = Winnow.Cli.Output.Tone;

namespace Winnow.Cli.Output;

/// <summary>The chosen tones, and what they cannot do.</summary>
internal sealed class TonesView(Regions regions, TonePlan plan, CircuitTest? circuit)
{
    private readonly string[] _undetectable = regions.Undetectable();

    private double Coverage => 1 - ((double)_undetectable.Length / regions.Faults.Count);

    private string Headline =>
        $"{Wording.Count(plan.Tones.Count, "tone")} and {Wording.Count(plan.Tones.Sum(tone => tone.Measures.Length), "measurement")} detect {regions.Faults.Count - _undetectable.Length:N0} of {Wording.Count(regions.Faults.Count, "fault")}";

    private string Verdict =>
        plan.Optimal ? "No fewer tones will do." : $"It takes at least {Wording.Count(plan.LowerBound, "tone")}.";

    public void SavePage(string path) => Page.Save(path, "tones", Headline, page =>
        {
            page.Say(Verdict, "soft");
            page.Section("Tones", () =>
            {
                page.Say("Any frequency in a tone's range will do as well.", "soft");
                page.Table(["Tone", "From", "To", "Measures "], plan.Tones.Count, plan.Tones.Select(Cells));
                (_undetectable.Length > 0 ? [$"Undetectable: {Wording.Some(_undetectable, 200)}"] : new List<string>())
                    .Concat(
                        plan.Confused?.Take(200)
                            .Select(group =>
                                $"Cannot be told apart: {Wording.Some([.. group.Select(fault => regions.Faults[fault])], 100)}"
                            )
                            ?? []
                    )
                    .ToList()
                    .ForEach(limit => page.Say(limit, "mark"));
            });
            page.Section("Detection regions", () =>
            {
                page.Say(
                    $"{(circuit is null ? "" : "Above, each measure's fault-free response in the band that passes, and the faulty ones in grey. ")}A bar marks where a measure detects a fault, and the upright lines are the tones.",
                    "soft"
                );
                page.Picture(new ToneChart(regions, plan, circuit).WriteSvg);
            });
        });

    public void Show(bool asJson)
    {
        if (asJson)
        {
            PrintJson();
            return;
        }

        Terminal screen = Terminal.Out;
        screen.LongTable(["tone", "from", " to", "measures"], plan.Tones.Count, plan.Tones.Select(Cells));
        screen.Line();
        screen.Line($"{Headline} ({Wording.Percent(Coverage)}). {Verdict}");
        if (_undetectable.Length > 0)
        {
            screen.Line(("Undetectable: ", Colour.Notice), Wording.Some(_undetectable, 100));
        }

        plan.Confused?.ForEach(group =>
            screen.Line(
                ("Cannot be told apart: ", Colour.Notice),
                Wording.Some([.. group.Select(fault => regions.Faults[fault])], 100)
            )
        );
    }

    private string[] Cells(Analog.Tones.Tone tone) =>
        [
            Frequencies.Format(tone.Frequency),
            Frequencies.Format(tone.Low),
            Frequencies.Format(tone.High),
            string.Join(", ", tone.Measures.Select(measure => regions.Measures[measure])),
        ];

    private void PrintJson() =>
        Terminal.Json(json =>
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
                json.WriteObjects("indistinguishable", plan.Confused, group =>
                    json.WriteStrings("faults", group.Select(fault => regions.Faults[fault]))
                );
            }
        });
}

using System.Text.Json;
using Winnow.Analog;
using Winnow.Analog.Charts;
using Winnow.Analog.Tones;
using Winnow.Reporting;
using Winnow.Text;
using Colour = Winnow.Cli.Output.Tone;
using TestTone = Winnow.Analog.Tones.Tone;

namespace Winnow.Cli.Output;

/// <summary>The chosen tones, and what they cannot do.</summary>
internal sealed class TonesView(Regions regions, TonePlan plan, CircuitTest? circuit)
{
    private const int MostUndetectableOnScreen = 100;
    private const int MostUndetectableOnPage = 200;
    private const int MostGroupsOnPage = 200;
    private const int MostFaultsOfGroup = 100;

    private const string UndetectableLabel = "Undetectable: ";
    private const string AmbiguousLabel = "Cannot be told apart: ";

    private readonly string[] _undetectable = regions.Undetectable();

    private double Coverage => 1 - ((double)_undetectable.Length / regions.Faults.Count);

    private string Verdict =>
        plan.Optimal ? "No fewer tones will do." : $"It takes at least {Wording.Count(plan.LowerBound, "tone")}.";

    private List<int[]> AmbiguityGroups => plan.AmbiguityGroups ?? [];

    public void Show(bool asJson)
    {
        if (asJson)
        {
            Terminal.Json(WriteJson);
        }
        else
        {
            PrintText(Terminal.Out);
        }
    }

    public void SavePage(string path) => Page.Save(path, "tones", Headline(), WritePage);

    private string Headline()
    {
        string tones = Wording.Count(plan.Tones.Count, "tone");
        string measurements = Wording.Count(plan.Tones.Sum(tone => tone.Measures.Length), "measurement");
        string faults = Wording.Count(regions.Faults.Count, "fault");
        int detected = regions.Faults.Count - _undetectable.Length;
        return $"{tones} and {measurements} detect {detected:N0} of {faults}";
    }

    private void PrintText(Terminal screen)
    {
        screen.LongTable(["tone", "from", " to", "measures"], plan.Tones.Count, plan.Tones.Select(Cells));
        screen.Line();
        screen.Line($"{Headline()} ({Wording.Percent(Coverage)}). {Verdict}");
        if (_undetectable.Length > 0)
        {
            screen.Line((UndetectableLabel, Colour.Notice), Wording.Some(_undetectable, MostUndetectableOnScreen));
        }

        foreach (int[] group in AmbiguityGroups)
        {
            screen.Line((AmbiguousLabel, Colour.Notice), Describe(group));
        }
    }

    private void WriteJson(Utf8JsonWriter json)
    {
        json.WriteString("status", plan.Optimal ? "optimal" : "feasible");
        json.WriteNumber("lowerBound", plan.LowerBound);
        json.WriteNumber("faults", regions.Faults.Count);
        json.WriteNumber("coverage", Coverage);
        json.WriteString("engine", circuit?.Engine);
        json.WriteStrings("undetectable", _undetectable);
        json.WriteObjects("tones", plan.Tones, tone => WriteTone(json, tone));
        if (plan.AmbiguityGroups is { } groups)
        {
            json.WriteObjects("indistinguishable", groups, group => json.WriteStrings("faults", FaultNames(group)));
        }
    }

    private void WriteTone(Utf8JsonWriter json, TestTone tone)
    {
        json.WriteNumber("frequency", tone.Frequency);
        json.WriteNumber("low", tone.Low);
        json.WriteNumber("high", tone.High);
        json.WriteStrings("measures", MeasureNames(tone));
    }

    private void WritePage(Page page)
    {
        page.Paragraph(Verdict, "soft");
        page.Section("Tones", () => WriteTonesSection(page));
        page.Section("Detection regions", () => WriteRegionsSection(page));
    }

    private void WriteTonesSection(Page page)
    {
        page.Paragraph("Any frequency in a tone's range will do as well.", "soft");
        page.FoldedTable(["Tone", "From", "To", "Measures "], plan.Tones.Count, plan.Tones.Select(Cells));
        if (_undetectable.Length > 0)
        {
            page.Paragraph(UndetectableLabel + Wording.Some(_undetectable, MostUndetectableOnPage), "mark");
        }

        foreach (int[] group in AmbiguityGroups.Take(MostGroupsOnPage))
        {
            page.Paragraph(AmbiguousLabel + Describe(group), "mark");
        }
    }

    private void WriteRegionsSection(Page page)
    {
        const string AboutResponses =
            "Above, each measure's fault-free response in the band that passes, and the faulty ones in grey.";
        const string AboutRegions = "A bar marks where a measure detects a fault, and the upright lines are the tones.";
        page.Paragraph(circuit is null ? AboutRegions : $"{AboutResponses} {AboutRegions}", "soft");
        page.Picture(new ToneChart(regions, plan, circuit).WriteSvg);
    }

    private string[] Cells(TestTone tone) =>
        [
            Frequencies.Format(tone.Frequency),
            Frequencies.Format(tone.Low),
            Frequencies.Format(tone.High),
            string.Join(", ", MeasureNames(tone)),
        ];

    private string Describe(int[] group) => Wording.Some(FaultNames(group), MostFaultsOfGroup);

    private string[] FaultNames(int[] faults) => Array.ConvertAll(faults, fault => regions.Faults[fault]);

    private string[] MeasureNames(TestTone tone) =>
        Array.ConvertAll(tone.Measures, measure => regions.Measures[measure]);
}

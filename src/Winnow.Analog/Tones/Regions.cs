using System.Globalization;
using System.Runtime.InteropServices;
using Winnow.Text;

namespace Winnow.Analog.Tones;

/// <summary>The frequencies from <paramref name="Low"/> up to, but not including, <paramref name="High"/> at which a measure detects a fault.</summary>
internal readonly record struct Region(int Fault, int Measure, double Low, double High)
{
    public bool Holds(double frequency) => Low <= frequency && frequency < High;

    /// <summary>On a log scale, where 0 counts as a billionth of the upper edge.</summary>
    public double Width => Math.Log(High / Math.Max(Low, High * 1e-9));
}

/// <summary>Detection regions, and the names behind their numbers. A fault with no region is undetectable.</summary>
internal sealed record Regions(IReadOnlyList<string> Faults, IReadOnlyList<string> Measures, Region[] All)
{
    private static readonly Column[] Columns =
    [
        new(true, "fault", "faultname", "faultid"),
        new(false, "measure", "measurement", "testmeasure"),
        new(true, "low", "lowhz", "from", "start", "min", "fmin", "lower"),
        new(true, "high", "highhz", "to", "stop", "end", "max", "fmax", "upper"),
    ];

    /// <summary>Where a fault shows in at least one Monte Carlo sample. Null where that is the same as <see cref="All"/>.</summary>
    public Region[]? Possible { get; init; }

    public string[] Undetectable()
    {
        bool[] detectable = new bool[Faults.Count];
        Array.ForEach(All, region => detectable[region.Fault] = true);
        return [.. Faults.Where((_, fault) => !detectable[fault])];
    }

    /// <summary>Reads <c>fault,measure,low,high</c>. A row with no frequencies names an undetectable fault.</summary>
    public static Regions Read(string path, Action<string> warn)
    {
        (Dictionary<string, int> faults, Dictionary<string, int> measures) = ([], []);
        static int Number(Dictionary<string, int> known, ReadOnlySpan<char> name)
        {
            ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(
                known.GetAlternateLookup<ReadOnlySpan<char>>(),
                CsvWriter.Unguard(name),
                out bool seen
            );
            return seen ? number : number = known.Count - 1;
        }

        var regions = new List<Region>();
        using Table table = Table.Open(path, Columns, warn);
        while (table.Next())
        {
            int fault = Number(
                faults,
                table.Cell(Columns[0]) is { IsEmpty: false } name
                    ? name
                    : throw table.Error("the fault is missing", "fill it in or remove the row")
            );
            (double? low, double? high) = (Hertz(table, Columns[2]), Hertz(table, Columns[3]));
            if (low is null && high is null)
            {
                continue;
            }

            regions.Add(
                low < high
                    ? new Region(
                        fault,
                        Number(measures, table.Cell(Columns[1]) is { IsEmpty: false } measure ? measure : "T"),
                        low.Value,
                        high.Value
                    )
                    : throw table.Error(
                        $"the region from '{low}' to '{high}' is {(low > high ? "reversed" : "empty")}",
                        "give a low frequency below the high one"
                    )
            );
        }

        return faults.Count > 0
            ? new Regions([.. faults.Keys], [.. measures.Keys], [.. regions])
            : throw new InputException(path, 1, "the file names no fault", "add a row for each region");
    }

    public void Write(TextWriter output)
    {
        var csv = new CsvWriter(output);
        csv.Row("fault", "measure", "low", "high");
        Array.ForEach(All, region =>
            csv.Row(
                Faults[region.Fault],
                Measures[region.Measure],
                region.Low.ToString(CultureInfo.InvariantCulture),
                region.High.ToString(CultureInfo.InvariantCulture)
            )
        );
        Array.ForEach(Undetectable(), fault => csv.Row(fault, "", "", ""));
    }

    private static double? Hertz(Table table, Column column) =>
        table.Unambiguous(column) is not { IsEmpty: false } cell ? null
        : Frequencies.TryParse(
            table.Unit(column) is { Length: > 2 } unit && char.IsAsciiDigit(cell[^1]) ? $"{cell}{unit}" : cell,
            out double hertz
        )
            ? hertz
        : throw table.Error($"{Wording.Quote(cell)} is not a frequency", "give hertz from 0, such as 1500 or 1.5kHz");
}

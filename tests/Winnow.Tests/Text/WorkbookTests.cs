using System.IO.Compression;
using CsCheck;
using Winnow.Analog.Tones;
using Winnow.History;

namespace Winnow.Tests.Text;

/// <summary>The workbook has a sheet for each of several readers.</summary>
public sealed class WorkbookTests : IDisposable
{
    private const string SheetEntry = "xl/worksheets/sheet2.xml";

    /// <summary>These bytes say that the file is a workbook, and are left whole.</summary>
    private const int SignatureBytes = 4;

    private static readonly string Workbook = Path.Join(Sandbox.Repository, "tests", "fixtures", "tables", "lab.xlsx");

    private readonly Sandbox _box = new();
    private readonly byte[] _whole = File.ReadAllBytes(Workbook);

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_history_is_read_from_its_own_visible_sheet() =>
        Assert.Equal(
            ["812 größe, \"a\" Passed 0.25", "812 b Failed 90", "813 c Passed 1.5"],
            HistoryRows.Read(Workbook)
        );

    [Fact]
    public void A_date_cell_is_read_as_UTC()
    {
        CycleResults first = HistoryCsv.Read(Workbook, Assert.Fail).First();

        Assert.Equal(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero), first.Cycle.Time);
    }

    [Fact]
    public void Regions_are_read_from_their_own_visible_sheet()
    {
        var bounds = Regions.Read(Workbook, Assert.Fail).All.Select(region => (region.Low, region.High));

        Assert.Equal([(1000, 2500), (500, 1500)], bounds);
    }

    [Fact]
    public void A_scheduling_problem_is_read_from_its_own_visible_sheet()
    {
        Finished run = _box.Winnow("schedule", Workbook, "--agents", "1", "--json").Expect(0);

        Assert.Equal(91.75, run.Json.GetProperty("makespan").GetDouble());
    }

    [Fact]
    public void A_damaged_archive_gives_an_answer_or_a_clear_error()
    {
        Gen<int> places = Gen.Int[SignatureBytes, _whole.Length - 1];
        Gen<byte[]> damaged = Gen.Select(places, Gen.Byte, Gen.Bool, WithByteReplaced);

        damaged.Holds(AssertAnswerOrClearError);
    }

    [Fact]
    public void A_damaged_sheet_gives_an_answer_or_a_clear_error()
    {
        using ZipArchive archive = ZipFile.OpenRead(Workbook);
        using var sheet = new StreamReader(archive.GetEntry(SheetEntry)!.Open());
        Gen<string> damaged = Laws.Mutations(sheet.ReadToEnd());

        damaged.Holds(xml => AssertAnswerOrClearError(WithSheetReplaced(xml)));
    }

    private byte[] WithByteReplaced(int place, byte value, bool keepRest)
    {
        byte[] bytes = keepRest ? [.. _whole] : _whole[..(place + 1)];
        bytes[place] = value;
        return bytes;
    }

    private byte[] WithSheetReplaced(string xml)
    {
        using var bytes = new MemoryStream();
        bytes.Write(_whole);
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Update, leaveOpen: true))
        {
            archive.GetEntry(SheetEntry)!.Delete();
            using var entry = new StreamWriter(archive.CreateEntry(SheetEntry).Open());
            entry.Write(xml);
        }

        return bytes.ToArray();
    }

    private void AssertAnswerOrClearError(byte[] workbook)
    {
        File.WriteAllBytes(_box["w.xlsx"], workbook);

        Exception? error = Record.Exception(() => HistoryCsv.Read(_box["w.xlsx"], _ => { }).ToList());

        Assert.True(error is null or InputException);
    }
}

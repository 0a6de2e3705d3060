using System.IO.Compression;
using CsCheck;
using Winnow.Analog.Tones;
using Winnow.History;
using Winnow.Runners.Tools;
using Winnow.Text;

namespace Winnow.Tests.Text;

/// <summary>Workbooks, units in headings, and the limits on what is read.</summary>
public sealed class SavedFileTests : IDisposable
{
    private static readonly string Workbook = Path.Join(Sandbox.Repository, "tests", "fixtures", "tables", "lab.xlsx");

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Each_reader_finds_its_own_visible_sheet_in_a_workbook()
    {
        Assert.Equal(["812 größe, \"a\" Passed 0.25", "812 b Failed 90", "813 c Passed 1.5"], History(Workbook));
        Assert.Equal(
            new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero),
            HistoryCsv.Read(Workbook, Assert.Fail).First().Cycle.Time
        );
        Assert.Equal(
            [(1000, 2500), (500, 1500)],
            Regions.Read(Workbook, Assert.Fail).All.Select(region => (region.Low, region.High))
        );
        Assert.Equal(
            91.75,
            _box.Winnow("schedule", Workbook, "--agents", "1", "--json")
                .Expect(0)
                .Json.GetProperty("makespan")
                .GetDouble()
        );
    }

    [Fact]
    public void A_damaged_workbook_gives_an_answer_or_a_clear_error()
    {
        byte[] whole = File.ReadAllBytes(Workbook);
        void Read(byte[] bytes)
        {
            File.WriteAllBytes(_box["w.xlsx"], bytes);
            Assert.True(
                Record.Exception(() => HistoryCsv.Read(_box["w.xlsx"], _ => { }).ToList()) is null or InputException
            );
        }

        Gen.Select(Gen.Int[4, whole.Length - 1], Gen.Byte, Gen.Bool)
            .Holds(edit => Read([.. whole[..edit.Item1], edit.Item2, .. edit.Item3 ? whole[(edit.Item1 + 1)..] : []]));
        using var original = new ZipArchive(new MemoryStream(whole));
        Laws.Mutations(new StreamReader(original.GetEntry("xl/worksheets/sheet2.xml")!.Open()).ReadToEnd())
            .Holds(sheet =>
            {
                using var bytes = new MemoryStream();
                bytes.Write(whole);
                using (var zip = new ZipArchive(bytes, ZipArchiveMode.Update, leaveOpen: true))
                {
                    zip.GetEntry("xl/worksheets/sheet2.xml")!.Delete();
                    using var entry = new StreamWriter(zip.CreateEntry("xl/worksheets/sheet2.xml").Open());
                    entry.Write(sheet);
                }

                Read(bytes.ToArray());
            });
    }

    [Theory]
    [InlineData("Duration (min)", "1.5")]
    [InlineData("duration_ms", "90000")]
    [InlineData("DurationMs", "90000")]
    [InlineData("Elapsed [s]", "90")]
    [InlineData("Time", "90")]
    [InlineData("Duration,Time (s)", "90,12")]
    [InlineData("Time (ms)", "1m30s")]
    public void A_heading_may_give_the_unit(string heading, string value) =>
        Assert.Equal(["1 t Passed 90"], History(_box.Write("h.csv", $"cycle,test,outcome,{heading}\n1,t,OK,{value}")));

    [Theory]
    [InlineData("windows-1251", 1251, "Проверка")]
    [InlineData("cp932", 932, "表示")]
    public void A_named_code_page_is_used_and_a_total_row_is_no_test(string name, int page, string test)
    {
        File.WriteAllBytes(
            _box["p.csv"],
            System
                .Text.CodePagesEncodingProvider.Instance.GetEncoding(page)!
                .GetBytes($"id;duration\r\n{test};1,5\r\nb;1\r\nTotal;2,5\r\n")
        );
        Assert.Equal(
            ["b", test],
            _box.Winnow("schedule", "p.csv", "--agents", "1", "--encoding", name, "--json")
                .Expect(0)
                .Tests()
                .Order(StringComparer.Ordinal)
        );
    }

    [Theory]
    [InlineData("schedule", "p.json", "{\"tests\":", "[")]
    [InlineData("schedule", "p.pl", "test(a, ", "[")]
    [InlineData("record", "r.xml", "<robot>", "<suite>")]
    [InlineData("record", "r.xml", "<testsuites>", "<testsuite>")]
    [InlineData("plan --config", "w.toml", "rule = ", "[")]
    [InlineData("plan --config", "w.toml", "rule = ", "{a=")]
    [InlineData("plan --config", "w.toml", "a", ".a")]
    [InlineData("tones --threshold 1 --measure v(a) --", "n.cir", "title\nV1 a 0 AC 1\nR1 a 0 {", "(")]
    public void Endless_nesting_is_refused(string command, string file, string start, string opening)
    {
        _box.Write(
            file,
            start + string.Concat(Enumerable.Repeat(opening, 200_000)) + (opening == ".a" ? " = 1" : "1}")
        );
        Assert.StartsWith($"error: {file}:", _box.Winnow([.. command.Split(' '), file]).Expect(2).Error);
    }

    [Fact]
    public void An_error_in_the_first_row_names_its_line() =>
        Assert.Contains(
            "h.csv:3: ",
            Assert
                .Throws<InputException>(() =>
                    History(_box.Write("h.csv", "title\ncycle,test,outcome\n1,a,huh\n")).ToList()
                )
                .Message
        );

    [Fact]
    public void A_file_too_large_to_hold_is_refused_unread()
    {
        using (FileStream file = File.Create(_box["p.json"]))
        {
            file.SetLength(600_000_000);
        }

        Assert.Contains("p.json: this is larger than 512 MB", _box.Winnow("schedule", "p.json").Expect(2).Error);
    }

    [Fact]
    public void A_damaged_class_file_gives_an_answer_or_a_clear_error() =>
        Gen.Byte[0, 20]
            .Array[0, 60]
            .Holds(bytes =>
            {
                File.WriteAllBytes(_box["A.class"], bytes);
                Assert.True(Record.Exception(() => JavaClass.Read(_box["A.class"])) is null or InputException);
            });

    private static IEnumerable<string> History(string path) =>
        HistoryCsv
            .Read(path, Assert.Fail)
            .SelectMany(
                cycle => cycle.Attempts,
                (cycle, attempt) => $"{cycle.Cycle.Name} {attempt.Test} {attempt.Outcome} {attempt.Duration}"
            );
}

using PuppeteerSharp;
using Winnow.Text;

namespace Winnow.Tests.Reporting;

public sealed class PageTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const string Hostile = "</script></title></style><marquee><img src=x onerror=alert(1)>&amp;<!--";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_report_answers_its_five_questions_in_order_and_shows_markup_as_text()
    {
        string[] tests = [Hostile, "flaky", "long", new string('w', 300), .. ScriptLab.Named("t", 4)];
        _box.Lab(
            tests,
            """case $1 in \<*) echo "$1"; exit 1;; flaky) ! mkdir once;; esac""",
            $"agent = [{{ name = 'a' }}, {{ name = '{Hostile}', tags = ['x'] }}]\nrule = [{{ match = 't001', needs = ['x'] }}]"
        );
        Array.ForEach(["1", "2"], cycle =>
            _box.Remember(
                cycle,
                tests.Select(test => (test, test == Hostile ? "failed" : "passed", test == "long" ? 9000.0 : 1))
            )
        );
        Array.ForEach(["3", "4", Hostile], cycle =>
            _box.Winnow("run", "--budget", "1m", "--retries", "1", "--cycle", cycle).Expect(1)
        );
        _box.Winnow("report").Expect(0);

        IPage page = await browser.OpenAsync(_box["winnow-report.html"]);
        Assert.Equal(
            ["results", "schedule", "budgets", "health", "rotation"],
            await page.EvaluateExpressionAsync<string[]>(
                "[...document.querySelectorAll('section')].map((section) => section.id)"
            )
        );
        Assert.Equal(["1 of 7 tests failed, 1 left out"], await Texts(page, "h1"));
        Assert.Equal([$"{Hostile}\nexit code 1"], await Texts(page, "#results pre"));
        Assert.Equal(["long"], await Texts(page, "#found .id"));
        Assert.Equal(7 + 8, (await Texts(page, "#schedule rect")).Length);
        Assert.Contains("The bottleneck is", (await Texts(page, "#schedule"))[0]);
        Assert.Contains("5 failing builds", (await Texts(page, "#budgets"))[0]);
        Assert.Equal(["flaky", "long", "long"], await Texts(page, "#health tbody tr:first-child .id"));
        Assert.Equal(21, (await Texts(page, ".map .seen")).Sum(int.Parse));

        await page.SelectAsync("#status", "");
        await page.TypeAsync("#text", "MARQUEE");
        Assert.Equal([Hostile], await Texts(page, "#found .id"));
    }

    [Fact]
    public async Task A_hundred_thousand_tests_can_be_searched_on_a_page_of_few_elements()
    {
        _box.Remember(
            "1",
            Enumerable
                .Range(0, 100_000)
                .Select(number => ($"suite/test {number}", number % 50 == 0 ? "failed" : "passed", 1.0 + (number % 7)))
        );
        _box.Winnow("report", "--out", "big.html").Expect(0);
        IPage page = await browser.OpenAsync(_box["big.html"]);
        Assert.InRange(await page.EvaluateExpressionAsync<int>("document.querySelectorAll('*').length"), 1, 30_000);
        await page.TypeAsync("#text", "99999");
        Assert.Equal(["suite/test 99999"], await Texts(page, "#found .id"));
    }

    [Theory]
    [InlineData("replay", "cycle,test,outcome,duration", ".lines polyline", 1)]
    [InlineData("schedule", "id,duration,agents,resources", ".gantt rect", 2)]
    [InlineData("tones", "fault,measure,low,high", ".tones .tone", 1)]
    public async Task Other_commands_have_pages_in_the_same_look(string command, string header, string marks, int count)
    {
        string name = $"\"{Hostile.Replace(";", "")}\"";
        IEnumerable<string> rows =
            command == "replay"
                ? Enumerable
                    .Range(0, 24)
                    .Select(row => $"{row / 6},t{row % 6},{(row % 6 == 0 ? "failed" : "passed")},1")
                : [command == "tones" ? $"{name},{name},1,20" : $"{name},5,{name},{name}"];
        _box.Winnow(command, _box.Write("input.csv", string.Join('\n', rows.Prepend(header))), "--report", "page.html")
            .Expect(0);
        Assert.Equal(count, (await Texts(await browser.OpenAsync(_box["page.html"]), marks)).Length);
    }

    [Fact]
    public async Task Morph_shows_its_violations_and_boundary_curves()
    {
        string shapes = Path.Join(Sandbox.Repository, "examples", "shapes");
        _box.Winnow(
                "morph",
                "--model",
                Path.Join(shapes, "shapes.onnx"),
                "--images",
                Path.Join(shapes, "images"),
                "--relations",
                "invert,rotate",
                "--iterations",
                "100",
                "--keep",
                "2",
                "--report",
                "page.html"
            )
            .Expect(0);
        IPage page = await browser.OpenAsync(_box["page.html"]);
        Assert.Equal((8, 1), ((await Texts(page, "figure img")).Length, (await Texts(page, ".lines polyline")).Length));
    }

    private static Task<string[]> Texts(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "(selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent)",
            selector
        );
}

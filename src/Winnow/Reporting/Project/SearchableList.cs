using System.Text.Json;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>
/// The list of all tests. The page holds them as data, and search.js makes rows of those that match. The script knows
/// the elements' ids and the order of the cells.
/// </summary>
internal static class SearchableList
{
    /// <summary>The rows in the page itself, which stay where scripts are forbidden, as on some CI servers.</summary>
    private const int MostRowsWithoutScript = 100;

    private static readonly string[] Headings = ["Test ", "Status", " Time", " Chance of failing"];

    /// <summary>The list starts on the tests whose status is the filter, or on all where that is null.</summary>
    public static void Write(Page page, List<TestRow> tests, RowStatus? filter)
    {
        page.Within("div", "search", () =>
        {
            WriteTextBox(page);
            WriteStatusMenu(page, tests, filter);
        });

        IEnumerable<TestRow> matching = tests.Where(test => filter is null || test.Status == filter);
        page.Table(Headings, [.. matching.Take(MostRowsWithoutScript).Select(Cells)], bodyId: "found");
        string note = $"Without scripts, at most {MostRowsWithoutScript} are shown.";
        page.Html.Element("p", note, ("id", "count"), ("class", "soft"));

        WriteData(page, tests);
        page.Within("script", null, () => page.Html.WriteRaw(Page.Script));
    }

    private static void WriteTextBox(Page page)
    {
        const string Prompt = "Find a test";
        page.Void("input", ("id", "text"), ("type", "search"), ("placeholder", Prompt), ("aria-label", Prompt));
    }

    private static void WriteStatusMenu(Page page, List<TestRow> tests, RowStatus? selected)
    {
        page.Within("select", null, () =>
        {
            page.Html.Attributes(("id", "status"), ("aria-label", "Status"));
            page.Html.Element("option", "all", ("value", ""));
            foreach (RowStatus status in tests.Select(test => test.Status).Distinct())
            {
                page.Html.Element("option", status.InWords(), ("selected", status == selected ? "" : null));
            }
        });
    }

    /// <summary>The JSON encoder escapes every character that could end the element.</summary>
    private static void WriteData(Page page, List<TestRow> tests)
    {
        page.Within("script", null, () =>
        {
            page.Html.Attributes(("id", "tests"), ("type", "application/json"));
            page.Html.WriteRaw(JsonSerializer.Serialize(tests.Select(Cells)));
        });
    }

    private static string[] Cells(TestRow test) =>
        [Markup.Clean(test.Id.Text), test.Status.InWords(), test.Time, Wording.Percent(test.Chance)];
}

using System.Security.Cryptography;
using System.Text;
using System.Xml;
using Winnow.Text;

namespace Winnow.Reporting;

/// <summary>
/// One self-contained HTML file, in the look that all reports share. Text goes through an XML writer, and the page's
/// policy lets it load nothing and run only its own script.
/// </summary>
internal sealed class Page
{
    private const int RowsInView = 10;
    private const int MostRows = 500;

    private Page(XmlWriter html) => Html = html;

    public XmlWriter Html { get; }

    public static string Script { get; } = Embedded.Text("search.js");

    public static void Save(string path, string kind, string title, Action<Page> content) =>
        OutputFile.WriteText(path, text =>
        {
            text.Write("<!doctype html>\n");
            using var html = XmlWriter.Create(text, new XmlWriterSettings { OmitXmlDeclaration = true });
            var page = new Page(html);
            html.WriteStartElement("html");
            html.Attributes(("lang", "en"));
            page.Within("head", null, () =>
            {
                page.Void("meta", ("charset", "utf-8"));
                page.Void("meta", ("name", "viewport"), ("content", "width=device-width, initial-scale=1"));
                page.Void(
                    "meta",
                    ("http-equiv", "Content-Security-Policy"),
                    (
                        "content",
                        $"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)))}'"
                    )
                );
                html.Element("title", $"{title} · winnow {kind}");
                page.Within("style", null, () => html.WriteRaw(Embedded.Text("page.css")));
            });
            page.Within("body", null, () =>
            {
                html.Element("div", $"winnow {kind}", ("class", "brand"));
                html.Element("h1", title);
                content(page);
            });
        });

    public void Within(string element, string? style, Action content)
    {
        Html.WriteStartElement(element);
        Html.Attributes(("class", style));
        content();
        Html.WriteFullEndElement();
    }

    /// <summary>An element that HTML does not close.</summary>
    public void Void(string element, params ReadOnlySpan<(string Name, object? Value)> attributes)
    {
        Html.WriteStartElement(element);
        Html.Attributes(attributes);
        Html.WriteEndElement();
    }

    public void Section(string heading, Action content, string? id = null) => Within("section", null, () =>
        {
            Html.Attributes(("id", id));
            Html.Element("h2", heading);
            content();
        });

    public void Heading(string text) => Html.Element("h3", text);

    public void Say(string text, string? style = null) => Html.Element("p", text, ("class", style));

    /// <summary>The headline figures.</summary>
    public void Tiles(params (string Figure, string Label, string? Style)[] tiles) =>
        Within("div", "tiles", () => Array.ForEach(tiles, tile => Within("div", null, () =>
                {
                    Html.Element("b", tile.Figure, ("class", tile.Style));
                    Html.Element("span", tile.Label);
                })));

    /// <summary>
    /// The first rows of a table, and more on request. A heading that starts with a space sets its column right, and one
    /// that ends with a space marks a column of ids.
    /// </summary>
    public void Table(string[] headings, int count, IEnumerable<string[]> rows)
    {
        string[][] kept = [.. rows.Take(MostRows)];
        int inView = kept.Length <= RowsInView + 3 ? kept.Length : RowsInView;
        Rows(headings, kept[..inView]);
        if (inView < kept.Length)
        {
            Within("details", "more", () =>
            {
                Html.Element(
                    "summary",
                    count > kept.Length
                        ? $"The next {kept.Length - inView:N0}, of {count:N0} in all"
                        : $"{count - inView:N0} more"
                );
                Rows(headings, kept[inView..]);
            });
        }
    }

    /// <summary>A table's heading and body.</summary>
    public void Rows(string[] headings, string[][] rows, string? bodyId = null) =>
        Within("div", "wide", () => Within("table", null, () =>
            {
                Within("thead", null, () =>
                    Within("tr", null, () =>
                        Array.ForEach(headings, heading =>
                            Html.Element("th", heading.Trim(), ("class", heading.StartsWith(' ') ? "number" : null))
                        )
                    )
                );
                Within("tbody", null, () =>
                {
                    Html.Attributes(("id", bodyId));
                    Array.ForEach(rows, row => Within("tr", null, () => headings
                                .Zip(row)
                                .ToList()
                                .ForEach(cell =>
                                    Html.Element(
                                        "td",
                                        cell.Second,
                                        (
                                            "class",
                                            cell.First.StartsWith(' ') ? "number"
                                            : cell.First.EndsWith(' ') ? "id"
                                            : null
                                        )
                                    )
                                )));
                });
            }));

    /// <summary>A wide picture, which scrolls sideways on a narrow screen.</summary>
    public void Picture(Action<TextWriter> writeSvg)
    {
        using var svg = new StringWriter();
        writeSvg(svg);
        Within("div", "wide", () => Html.WriteRaw(svg.ToString()));
    }

    public void Legend(IEnumerable<(string Name, string Style)> entries) => Within("div", "legend", () => entries
                .ToList()
                .ForEach(entry => Within("span", null, () =>
                    {
                        Html.Element("i", "●", ("class", entry.Style));
                        Html.WriteString(Markup.Clean(entry.Name));
                    })));
}

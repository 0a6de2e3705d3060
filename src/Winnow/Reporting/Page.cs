using System.Security.Cryptography;
using System.Text;
using System.Xml;
using Winnow.Text;

namespace Winnow.Reporting;

/// <summary>
/// One self-contained HTML file, in the look that all reports share. Text goes through an XML writer, and the page's
/// policy lets it load nothing and run only its own script. A <c>style</c> is the name of a class in page.css.
/// </summary>
internal sealed class Page
{
    /// <summary>The rows that a long table shows before the reader asks for more.</summary>
    private const int RowsInView = 10;

    /// <summary>A table of up to this many rows is shown whole.</summary>
    private const int MostRowsUnfolded = 13;

    /// <summary>A table's further rows are counted, but not written.</summary>
    private const int MostRows = 500;

    private Page(XmlWriter html) => Html = html;

    /// <summary>The one script that a page may run.</summary>
    public static string Script { get; } = Embedded.Text("search.js");

    public XmlWriter Html { get; }

    /// <summary>Writes a page. Its kind is the name of the command that makes it.</summary>
    public static void Save(string path, string kind, string title, Action<Page> content)
    {
        OutputFile.WriteText(path, text =>
        {
            text.Write("<!doctype html>\n");
            using var html = XmlWriter.Create(text, new XmlWriterSettings { OmitXmlDeclaration = true });
            new Page(html).WriteDocument(kind, title, content);
        });
    }

    /// <summary>An element around what the action writes, which may begin with more attributes.</summary>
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

    public void Section(string heading, Action content, string? id = null)
    {
        Within("section", null, () =>
        {
            Html.Attributes(("id", id));
            Html.Element("h2", heading);
            content();
        });
    }

    /// <summary>A heading inside a section.</summary>
    public void Heading(string text) => Html.Element("h3", text);

    /// <summary>A paragraph.</summary>
    public void Paragraph(string text, string? style = null) => Html.Element("p", text, ("class", style));

    /// <summary>The headline figures.</summary>
    public void Tiles(params (string Figure, string Label, string? Style)[] tiles)
    {
        Within("div", "tiles", () =>
        {
            foreach ((string figure, string label, string? style) in tiles)
            {
                WriteTile(figure, label, style);
            }
        });
    }

    /// <summary>The first rows of a table, and more on request. Headings are as for <see cref="Table"/>.</summary>
    public void FoldedTable(string[] headings, int count, IEnumerable<string[]> rows)
    {
        string[][] kept = [.. rows.Take(MostRows)];
        if (kept.Length <= MostRowsUnfolded)
        {
            Table(headings, kept);
            return;
        }

        string[][] folded = kept[RowsInView..];
        string summary =
            count > kept.Length
                ? $"The next {folded.Length:N0}, of {count:N0} in all"
                : $"{count - RowsInView:N0} more";
        Table(headings, kept[..RowsInView]);
        Within("details", "more", () =>
        {
            Html.Element("summary", summary);
            Table(headings, folded);
        });
    }

    /// <summary>
    /// A whole table. A heading that starts with a space sets its column right, and one that ends with a space marks a
    /// column of ids.
    /// </summary>
    public void Table(string[] headings, string[][] rows, string? bodyId = null)
    {
        Wide(() =>
        {
            Within("table", null, () =>
            {
                Within("thead", null, () => WriteHeadingRow(headings));
                Within("tbody", null, () => WriteTableBody(headings, rows, bodyId));
            });
        });
    }

    /// <summary>Content that scrolls sideways on a narrow screen.</summary>
    public void Wide(Action content) => Within("div", "wide", content);

    /// <summary>A <see cref="Wide"/> picture.</summary>
    public void Picture(Action<TextWriter> writeSvg)
    {
        using var svg = new StringWriter();
        writeSvg(svg);
        Wide(() => Html.WriteRaw(svg.ToString()));
    }

    public void Legend(IEnumerable<(string Name, string Style)> entries)
    {
        Within("div", "legend", () =>
        {
            foreach ((string name, string style) in entries)
            {
                WriteLegendEntry(name, style);
            }
        });
    }

    private static string SecurityPolicy()
    {
        string scriptHash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)));
        return $"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{scriptHash}'";
    }

    private static string? CellStyle(string heading)
    {
        if (heading.StartsWith(' '))
        {
            return "number";
        }

        return heading.EndsWith(' ') ? "id" : null;
    }

    private void WriteDocument(string kind, string title, Action<Page> content)
    {
        Within("html", null, () =>
        {
            Html.Attributes(("lang", "en"));
            Within("head", null, () => WriteHead($"{title} · winnow {kind}"));
            Within("body", null, () =>
            {
                Html.Element("div", $"winnow {kind}", ("class", "brand"));
                Html.Element("h1", title);
                content(this);
            });
        });
    }

    private void WriteHead(string title)
    {
        Void("meta", ("charset", "utf-8"));
        Void("meta", ("name", "viewport"), ("content", "width=device-width, initial-scale=1"));
        Void("meta", ("http-equiv", "Content-Security-Policy"), ("content", SecurityPolicy()));
        Html.Element("title", title);
        Within("style", null, () => Html.WriteRaw(Embedded.Text("page.css")));
    }

    private void WriteTile(string figure, string label, string? style)
    {
        Within("div", null, () =>
        {
            Html.Element("b", figure, ("class", style));
            Html.Element("span", label);
        });
    }

    private void WriteHeadingRow(string[] headings)
    {
        Within("tr", null, () =>
        {
            foreach (string heading in headings)
            {
                string? style = heading.StartsWith(' ') ? "number" : null;
                Html.Element("th", heading.Trim(), ("class", style));
            }
        });
    }

    private void WriteTableBody(string[] headings, string[][] rows, string? id)
    {
        Html.Attributes(("id", id));
        foreach (string[] row in rows)
        {
            WriteRow(headings, row);
        }
    }

    private void WriteRow(string[] headings, string[] cells)
    {
        Within("tr", null, () =>
        {
            foreach ((string heading, string cell) in headings.Zip(cells))
            {
                Html.Element("td", cell, ("class", CellStyle(heading)));
            }
        });
    }

    private void WriteLegendEntry(string name, string style)
    {
        Within("span", null, () =>
        {
            Html.Element("i", "●", ("class", style));
            Html.WriteString(Markup.Clean(name));
        });
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Winnow.Runners.Dotnet.Reports;

/// <summary>
/// Joins Cobertura reports of one build. Hits add up. The format does not say which branches of a line were taken, so
/// the line keeps its best count, which may be too low.
/// </summary>
internal static partial class CoberturaMerge
{
    private const int RateDecimals = 4;

    private static readonly string[] KeyAttributes = ["name", "filename", "signature", "number"];

    public static void Add(XElement report, XElement later)
    {
        AddChildren(report, later);
        foreach (XElement part in report.DescendantsAndSelf().Where(part => part.Attribute("line-rate") is not null))
        {
            Recount(part);
        }
    }

    private static string KeyOf(XElement element) =>
        string.Join(
            '\n',
            [
                element.Name.LocalName,
                element.Name == "source" ? element.Value : "",
                .. KeyAttributes.Select(name => (string?)element.Attribute(name)),
            ]
        );

    private static void AddChildren(XElement into, XElement later)
    {
        // Namesakes, such as the methods of lambdas, pair off in order.
        Dictionary<string, Queue<XElement>> known = into.Elements()
            .GroupBy(KeyOf)
            .ToDictionary(group => group.Key, group => new Queue<XElement>(group));
        foreach (XElement child in later.Elements())
        {
            if (
                !known.TryGetValue(KeyOf(child), out Queue<XElement>? namesakes)
                || !namesakes.TryDequeue(out XElement? same)
            )
            {
                into.Add(child);
            }
            else if (child.Name == "line")
            {
                AddLine(same, child);
            }
            else
            {
                AddChildren(same, child);
            }
        }
    }

    private static void AddLine(XElement line, XElement later)
    {
        line.SetAttributeValue("hits", Hits(line) + Hits(later));
        if (Branches(later, "taken") > Branches(line, "taken"))
        {
            line.SetAttributeValue("condition-coverage", (string?)later.Attribute("condition-coverage"));
            line.ReplaceNodes(later.Nodes());
        }
    }

    private static void Recount(XElement part)
    {
        // A class repeats the lines of its methods.
        IEnumerable<XElement> owners = part.Name == "method" ? [part] : part.DescendantsAndSelf("class");
        XElement[] lines = [.. owners.Elements("lines").Elements("line")];
        int covered = lines.Count(line => Hits(line) > 0);
        int taken = lines.Sum(line => Branches(line, "taken"));
        int branches = lines.Sum(line => Branches(line, "all"));
        part.SetAttributeValue("line-rate", Rate(covered, lines.Length));
        part.SetAttributeValue("branch-rate", Rate(taken, branches));
        if (part.Parent is null)
        {
            part.SetAttributeValue("lines-covered", covered);
            part.SetAttributeValue("lines-valid", lines.Length);
            part.SetAttributeValue("branches-covered", taken);
            part.SetAttributeValue("branches-valid", branches);
        }
    }

    private static double Rate(int part, int whole) => whole == 0 ? 1 : Math.Round((double)part / whole, RateDecimals);

    private static long Hits(XElement line) => (long?)line.Attribute("hits") ?? 0;

    private static int Branches(XElement line, string which)
    {
        Group count = BranchCounts().Match((string?)line.Attribute("condition-coverage") ?? "").Groups[which];
        return count.Success ? int.Parse(count.Value, CultureInfo.InvariantCulture) : 0;
    }

    [GeneratedRegex(@"\((?<taken>\d+)/(?<all>\d+)\)")]
    private static partial Regex BranchCounts();
}

using Winnow.Metamorphic;
using Winnow.Reporting;
using Winnow.Text;

namespace Winnow.Cli.Morph;

/// <summary>A campaign as a page: its rates, where each relation starts to break, and the saved violations.</summary>
internal sealed class MorphPage(CampaignResult result, string[] names, SavedPairs pairs, string? problem)
{
    private const int MostExhibitsOfEach = 8;

    public void Save(string path) =>
        Page.Save(
            path,
            "morph",
            $"{Wording.Count(result.Violations, "violation")} in {Wording.Count(result.Iterations, "trial")}",
            page =>
            {
                page.Say(
                    problem is null
                        ? "A violation is a harmless change of the input that changed the answer."
                        : $"The campaign broke off: {problem}.",
                    problem is null ? "soft" : "bad"
                );
                page.Section("Relations", () =>
                {
                    page.Tiles(
                        (Wording.Percent((double)result.Violations / result.Iterations), "of trials violated", "mark"),
                        (
                            $"{result.Findings.DistinctBy(finding => finding.Source).Count():N0} of {names.Length:N0}",
                            "sources broken",
                            null
                        )
                    );
                    page.Table(
                        ["Relation", " Trials", " Violations", " Rate over all sources", " 95% interval"],
                        result.Relations.Count,
                        result.Relations.Select(relation =>
                            new[]
                            {
                                relation.Name,
                                $"{relation.Trials:N0}",
                                $"{relation.Violations:N0}",
                                Wording.Percent(relation.Rate),
                                relation.Rate is null ? "-" : $"{relation.Low * 100:0}% to {relation.High * 100:0}%",
                            }
                        )
                    );
                    page.Say(
                        "The search aims at weak spots. The rate counts only the trials that were not aimed.",
                        "soft"
                    );
                });
                if (
                    result.Relations.Where(relation => relation.Parameters.Count(own => own.Trials > 0) > 1).ToList()
                    is [_, ..] graded
                )
                {
                    page.Section("Where each relation starts to break", () =>
                        page.Within("div", "pair", () => graded.ForEach(relation => page.Within("div", null, () =>
                                {
                                    page.Heading(relation.Name);
                                    new LineChart(
                                        "size of the change, either way",
                                        [
                                            new Series(
                                                "trials violated, aimed ones included",
                                                [
                                                    .. MorphView
                                                        .Boundary(relation)
                                                        .Select(size => (size.Size, size.Share)),
                                                ]
                                            ),
                                        ]
                                    ).WriteTo(page);
                                })))
                    );
                }

                page.Section("Violations", () => Gallery(page));
            }
        );

    private void Gallery(Page page)
    {
        List<(Finding Finding, SavedPair Pair)> saved =
        [
            .. result
                .Findings.Where(finding => pairs.Of(finding) is not null)
                .GroupBy(finding => finding.Relation)
                .SelectMany(own => own.Take(MostExhibitsOfEach))
                .Select(finding => (finding, pairs.Of(finding)!)),
        ];
        page.Say(
            saved.Count > 0
                    ? $"Each shows the source, then its follow-up. {pairs.Folder} has them in full, with the command that reproduces each."
                : result.Findings.Count > 0 ? "None was saved; see --keep."
                : "None was found.",
            "soft"
        );
        page.Within("div", "gallery", () => saved.ForEach(entry => page.Within("figure", null, () =>
                {
                    page.Within("div", null, () =>
                        entry
                            .Pair.Files.Zip(["source", "follow-up"])
                            .ToList()
                            .ForEach(side => Exhibit(page, side.First, side.Second))
                    );
                    page.Within("figcaption", null, () =>
                    {
                        page.Html.Element("b", $"{entry.Finding.Relation} {entry.Finding.Parameter}".TrimEnd());
                        page.Say(Short(entry.Pair.Change));
                        page.Say(names[entry.Finding.Source], "id soft");
                    });
                })));
    }

    private static string Short(string text) => text.Length <= 400 ? text : $"{text[..400]}...";

    private static void Exhibit(Page page, string file, string role)
    {
        if (Path.GetExtension(file) == ".jsonl")
        {
            page.Html.Element("pre", Short(File.ReadAllText(file)));
        }
        else
        {
            page.Void(
                "img",
                ("alt", role),
                (
                    "src",
                    $"data:image/webp;base64,{Convert.ToBase64String(Vision.Images.Picture.Load(file).Thumbnail())}"
                )
            );
        }
    }
}

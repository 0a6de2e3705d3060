using Winnow.Metamorphic;

namespace Winnow.Examples;

public sealed class InvoiceTests
{
    private const decimal WithTax = 1.19m;

    [Fact]
    public void SplittingALineChangesTheTotal()
    {
        var campaign = new Campaign<decimal[], decimal>
        {
            Sources = [.. Enumerable.Range(1, 50).Select(n => new[] { n * 1.37m, 9.99m, 0.45m })],
            System = Total,
            Context = (lines, total) => [(float)total],
            Relations =
            [
                new("reorder", lines => [.. lines.Reverse()]),
                new("split", [2, 4, 5, 10], (lines, parts) => SplitFirstLine(lines, (int)parts)),
                new("add", lines => [.. lines, 1]) { Holds = trial => trial.FollowUpOutput > trial.SourceOutput },
            ],
        };
        var options = new CampaignOptions { Iterations = 100, Shrink = true };

        CampaignResult result = campaign.Run(options, TestContext.Current.CancellationToken);

        // For a system that should be right, write Assert.Empty(result.Findings).
        Assert.Equal(["split"], result.Findings.Select(finding => finding.Relation).Distinct());
    }

    // The system under test. Its fault: tax is rounded on each line.
    private static decimal Total(decimal[] lines) => lines.Sum(line => Math.Round(line * WithTax, 2));

    private static decimal[] SplitFirstLine(decimal[] lines, int parts)
    {
        decimal part = lines[0] / parts;
        return [.. Enumerable.Repeat(part, parts), .. lines[1..]];
    }
}

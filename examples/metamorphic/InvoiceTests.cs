using Winnow.Metamorphic;

namespace Winnow.Examples;

public sealed class InvoiceTests
{
    [Fact]
    public void SplittingALineChangesTheTotal()
    {
        CampaignResult result = new Campaign<decimal[], decimal>
        {
            Sources = [.. Enumerable.Range(1, 50).Select(n => new[] { n * 1.37m, 9.99m, 0.45m })],
            System = lines => lines.Sum(line => Math.Round(line * 1.19m, 2)), // The fault: tax is rounded on each line.
            Context = (lines, total) => [(float)total],
            Relations =
            [
                new("reorder", lines => [.. lines.Reverse()]),
                new("split", [2, 4, 5, 10], (lines, parts) =>
                    [.. Enumerable.Repeat(lines[0] / (int)parts, (int)parts), .. lines[1..]]
                ),
                new("add", lines => [.. lines, 1]) { Holds = trial => trial.FollowUpOutput > trial.SourceOutput },
            ],
        }.Run(new() { Iterations = 100, Shrink = true }, TestContext.Current.CancellationToken);

        // For a system that should be right, write Assert.Empty(result.Findings).
        Assert.Equal(["split"], result.Findings.Select(finding => finding.Relation).Distinct());
    }
}

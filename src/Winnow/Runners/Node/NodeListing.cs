using System.Text.Json;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Node;

/// <summary>What the tool found, and what its configuration says of the whole suite.</summary>
/// <param name="Tests">The test files.</param>
/// <param name="WritesReports">Whether it has coverage, or a reporter that is not for the console.</param>
/// <param name="HasThreshold">Whether it fails a run for too little coverage.</param>
internal sealed record NodeListing(ListedTest[] Tests, bool WritesReports, bool HasThreshold)
{
    public static NodeListing Of(JsonElement message, string group)
    {
        IEnumerable<ListedTest> runs = message
            .Items("listed")
            .Select(file => new ListedTest(new TestId(file.Text("id")!), group)
            {
                Unit = file.Text("unit"),
                Unordered = message.Is("unordered") && file.Text("unit") is not null,
                KeepsPlace = message.Is("keepsPlace"),
            });

        // Of several projects that have a file, one may isolate it and another not.
        IEnumerable<ListedTest> files = runs.GroupBy(run => run.Id)
            .Select(file => file.FirstOrDefault(run => run.Unit is not null) ?? file.First());
        return new NodeListing([.. files], message.Is("reports"), message.Is("threshold"));
    }
}

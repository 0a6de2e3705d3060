using System.Text.Json;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Playwright;

/// <summary>What winnow's reporter has written of a <c>playwright test --list</c>.</summary>
internal sealed class PlaywrightListing
{
    private const string Group = "playwright";

    private readonly OrderedDictionary<TestId, Entry> _tests = [];

    public PlaywrightListing(JsonElement listing)
    {
        IsFocused = listing.Is("focused");
        ConfigFile = listing.Text("config");
        OutputFolder = listing.Text("output")!;
        foreach (JsonElement test in listing.Items("tests"))
        {
            string[] cases = [.. test.Items("cases").Select(id => id.GetString()!)];
            _tests.Add(new TestId(test.Text("id")!), new Entry(test.Text("file")!, cases));
        }
    }

    /// <summary>Whether <c>test.only</c> has narrowed it.</summary>
    public bool IsFocused { get; }

    /// <summary>Null where Playwright runs on its defaults.</summary>
    public string? ConfigFile { get; }

    /// <summary>Where Playwright keeps traces and screenshots. Each start empties it.</summary>
    public string OutputFolder { get; }

    public int Count => _tests.Count;

    /// <summary>Each start pays for global set-up, web servers and browsers, so an agent gets one batch.</summary>
    public List<ListedTest> Tests() =>
        [
            .. _tests.Select(test => new ListedTest(test.Key, Group)
            {
                Unit = test.Value.File,
                UnitsIsolated = true,
                KeepsPlace = true,
            }),
        ];

    public bool Has(TestId test) => _tests.ContainsKey(test);

    public int PlaceOf(TestId test) => _tests.IndexOf(test);

    public string FileOf(TestId test) => _tests[test].File;

    /// <summary>Playwright's own ids for a test's repeats, or for a serial group's tests.</summary>
    public string[] CasesOf(TestId test) => _tests[test].Cases;

    /// <param name="File">Its project and file.</param>
    /// <param name="Cases">See <see cref="CasesOf"/>.</param>
    private sealed record Entry(string File, string[] Cases);
}

using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>A program built with GoogleTest, and its tests that are not disabled.</summary>
internal sealed partial record TestProgram(Launch Launch, HashSet<TestId> Tests)
{
    /// <summary>
    /// Asks for the listing as XML, because a program may print anything among the lines of its text.
    /// </summary>
    public static async Task<TestProgram> ListAsync(
        Launch launch,
        Agent agent,
        Scratch scratch,
        CancellationToken cancel
    )
    {
        string listingFile = scratch.NewPath(".xml");
        Launch list = launch.With("--gtest_list_tests", $"--gtest_output=xml:{listingFile}");
        await list.ReadAsync(agent, $"listing {launch.Program}", cancel);

        HashSet<TestId> tests = [];
        if (File.Exists(listingFile))
        {
            string listing = await File.ReadAllTextAsync(listingFile, cancel);
            tests = ParseListing(listing, listingFile);
        }

        if (tests.Count == 0)
        {
            throw new RunnerException(
                $"{launch.Program} lists no test; check that it is built with GoogleTest 1.8.1 or later"
            );
        }

        return new TestProgram(launch, tests);
    }

    private static HashSet<TestId> ParseListing(string listing, string path)
    {
        using var xml = new ReportXml(new StringReader(listing), path);
        var tests = new HashSet<TestId>();
        string? suite = null;
        while (xml.Next())
        {
            if (xml.Name == "testsuite")
            {
                suite = xml["name"];
            }
            else if (xml.Name == "testcase")
            {
                string id = $"{suite}.{xml["name"]}";
                if (!Disabled().IsMatch(id))
                {
                    tests.Add(new TestId(id));
                }
            }
        }

        return tests;
    }

    [GeneratedRegex(@"(^|[./])DISABLED_")]
    private static partial Regex Disabled();
}

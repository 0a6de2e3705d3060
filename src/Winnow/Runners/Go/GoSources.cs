using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Go;

/// <summary>
/// What <c>go list -test -json</c> says of a module. It names the main file that Go generates for each package's tests,
/// so the tests can be listed without linking them or running TestMain.
/// </summary>
/// <param name="Packages">All that the patterns match.</param>
/// <param name="Tests">Their tests, in the order in which Go starts them.</param>
internal sealed partial record GoSources(List<string> Packages, List<TestId> Tests)
{
    public const string MainSuffix = ".test";

    public static GoSources Parse(string output)
    {
        var sources = new GoSources([], []);
        ObjectsIn(output).ForEach(sources.Add);
        return sources;
    }

    /// <summary>What <c>go list -json</c> printed of each package.</summary>
    public static List<JsonElement> ObjectsIn(string output)
    {
        var packages = new List<JsonElement>();
        var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(output), new() { AllowMultipleValues = true });
        while (json.Read())
        {
            packages.Add(JsonElement.ParseValue(ref json));
        }

        return packages;
    }

    /// <summary>A row of the generated tables, such as <c>{"TestAdd", _test.TestAdd},</c>.</summary>
    [GeneratedRegex("""^\s*\{"(?<name>(Test|Fuzz|Example)[^"]*)", _x?test\.""", RegexOptions.Multiline)]
    private static partial Regex Row();

    private void Add(JsonElement package)
    {
        string path = package.Text("ImportPath") ?? "";
        string? firstFile = package.Items("GoFiles").Select(file => file.GetString()).FirstOrDefault();
        if (path.EndsWith(MainSuffix, StringComparison.Ordinal) && Path.IsPathRooted(firstFile))
        {
            IEnumerable<string> names = Row()
                .Matches(File.ReadAllText(firstFile))
                .Select(row => row.Groups["name"].Value);
            Tests.AddRange(names.Distinct().Select(name => GoIds.Of(path[..^MainSuffix.Length], name)));
        }
        else if (!path.Contains(' '))
        {
            // A copy that is compiled for a test is named "package [test]".
            Packages.Add(path);
        }
    }
}

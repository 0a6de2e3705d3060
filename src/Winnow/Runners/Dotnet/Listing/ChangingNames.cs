using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>
/// Finds the NUnit cases that are named after the clock or after chance, and gives them the id of their method. A
/// second listing shows most, and is made only where the code that makes cases calls on either.
/// </summary>
/// <param name="assembly">The cases' assembly.</param>
/// <param name="seeded">Whether the project fixes the seed of <c>[Random]</c>.</param>
internal sealed partial class ChangingNames(TestAssembly assembly, bool seeded)
{
    private static readonly string[] DateFormats = ["MM/dd/yyyy", "yyyy-MM-dd", "yyyyMMdd"];

    /// <summary>How long before now a listing may have read the clock.</summary>
    private static readonly TimeSpan ListingTime = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, bool> _unsteadyTypes = [];

    public async Task<List<TestCase>> SettleAsync(List<TestCase> cases, Func<Task<List<TestCase>>> listAgain)
    {
        HashSet<string> changing = [.. cases.Where(IsRandom).Select(test => test.Name)];
        string[] suspects = [.. cases.Where(MayChange).Select(test => test.Name)];
        if (suspects.Length > 0)
        {
            changing.UnionWith(suspects.Where(ShowsNow));
            List<TestCase> again = await listAgain();
            changing.UnionWith(suspects.Except(again.Select(test => test.Name)));
        }

        return cases.ConvertAll(test => changing.Contains(test.Name) ? test with { Id = MethodId(test) } : test);
    }

    private static TestId MethodId(TestCase test) => new($"{test.Class}.{string.Join('|', test.Generators)}");

    /// <summary>Two listings may fall within one second, and mostly fall on one day.</summary>
    private static bool ShowsNow(string name) => Shows(name, DateTime.Now) || Shows(name, DateTime.UtcNow);

    private static bool Shows(string name, DateTime now)
    {
        IEnumerable<string> dates = DateFormats.Select(format => now.ToString(format, CultureInfo.InvariantCulture));
        var clock = TimeOnly.FromDateTime(now);
        return dates.Any(name.Contains) || TimeOfDay().Matches(name).Any(time => IsJustBefore(time.Value, clock));
    }

    private static bool IsJustBefore(string text, TimeOnly now) =>
        TimeOnly.TryParse(text, CultureInfo.InvariantCulture, out TimeOnly time) && now - time < ListingTime;

    private static bool IsUnsteady(string type, string member) =>
        type switch
        {
            "System.DateTime" or "System.DateTimeOffset" => member is "get_Now" or "get_UtcNow" or "get_Today",
            "System.Guid" => member is "NewGuid" or "CreateVersion7",
            "System.IO.Path" => member is "GetRandomFileName" or "GetTempFileName",
            "System.Environment" => member is "get_TickCount" or "get_TickCount64" or "get_ProcessId",
            "System.Diagnostics.Stopwatch" => member is "GetTimestamp",
            _ => type.Contains("Random", StringComparison.Ordinal) || type is "System.TimeProvider" or "Bogus.Faker",
        };

    /// <summary>A full hour is far likelier to be a constant.</summary>
    [GeneratedRegex(@"\d\d:(?!00:00)\d\d:\d\d")]
    private static partial Regex TimeOfDay();

    private bool IsRandom(TestCase test) => !seeded && SourcesOf(test).Any(source => source.Name == "Random");

    private bool MayChange(TestCase test)
    {
        AttributeUse[] sources = [.. SourcesOf(test).Where(source => source.Name != "Random")];
        IEnumerable<string> types = sources.SelectMany(source => source.Types).Concat(assembly[test.Class].Lineage);
        return sources.Length > 0 && types.Any(IsUnsteady);
    }

    private IEnumerable<AttributeUse> SourcesOf(TestCase test) =>
        test.Generators.SelectMany(assembly[test.Class].Around).Where(CaseAttributes.IsSource);

    private bool IsUnsteady(string type)
    {
        if (!_unsteadyTypes.TryGetValue(type, out bool unsteady))
        {
            unsteady = assembly.Calls(type, IsUnsteady);
            _unsteadyTypes.Add(type, unsteady);
        }

        return unsteady;
    }
}

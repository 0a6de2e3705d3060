using System.Globalization;
using Winnow.Model;

namespace Winnow.Runners.Pytest;

/// <summary>Ids with a time, a random value or an address in their parameters, which no other process shares.</summary>
internal static class VolatileIds
{
    /// <summary>Dividing a Unix time by this leaves the digits that stay the same for about a day.</summary>
    private const long SecondsInLastDigits = 100_000;

    private const int UnixTimeDigits = 10;

    private static readonly string[] DateFormats = ["yyyy-MM-dd", "yyyyMMdd"];

    /// <summary>The id without its parameters.</summary>
    public static TestId FunctionOf(TestId test)
    {
        int name = test.Text.IndexOf("::", StringComparison.Ordinal);
        int bracket = name < 0 ? -1 : test.Text.IndexOf('[', name);
        return bracket < 0 ? test : new TestId(test.Text[..bracket]);
    }

    /// <summary>
    /// The tests as every shard lists them: a function whose ids change is one test. They change if two listings
    /// differ in them, or if they tell the present date or time.
    /// </summary>
    public static ListedTest[] Settle(WorkerListing first, WorkerListing second, DateTimeOffset now)
    {
        HashSet<TestId> differing = [.. first.Places.Keys];
        differing.SymmetricExceptWith(second.Places.Keys);
        IEnumerable<TestId> dated = first.Suspects.Where(id => TellsTime(id, now)).Select(id => new TestId(id));
        HashSet<TestId> functions = [.. differing.Concat(dated).Select(FunctionOf)];
        return [.. first.Tests.Select(Settled).DistinctBy(test => test.Id)];

        ListedTest Settled(ListedTest test)
        {
            TestId function = FunctionOf(test.Id);
            return functions.Contains(function) ? test with { Id = function } : test;
        }
    }

    private static bool TellsTime(string id, DateTimeOffset now)
    {
        string parameters = id[FunctionOf(new TestId(id)).Text.Length..];
        DateTimeOffset[] zones = [now.ToUniversalTime(), now.ToLocalTime()];
        IEnumerable<string> dates = zones.SelectMany(time =>
            DateFormats.Select(format => time.ToString(format, CultureInfo.InvariantCulture))
        );
        if (dates.Any(date => parameters.Contains(date, StringComparison.Ordinal)))
        {
            return true;
        }

        string leadingDigits = $"{now.ToUnixTimeSeconds() / SecondsInLastDigits}";
        int start = parameters.IndexOf(leadingDigits, StringComparison.Ordinal);
        return start > 0
            && !char.IsAsciiHexDigit(parameters[start - 1])
            && parameters[start..].TakeWhile(char.IsAsciiDigit).Count() >= UnixTimeDigits;
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>A target's tests.</summary>
/// <param name="Target">The target.</param>
/// <param name="Harness">What runs them.</param>
/// <param name="AllNames">The harness's names for them, before the user's filters.</param>
/// <param name="Names">The names that pass those filters, by id. An item's examples share one.</param>
internal sealed partial record TargetListing(
    CargoTarget Target,
    Harness Harness,
    string[] AllNames,
    ILookup<TestId, string> Names
)
{
    public IEnumerable<TestId> Tests => Names.Select(test => test.Key);

    public static async Task<TargetListing> ReadAsync(
        CargoTarget target,
        HarnessArguments arguments,
        Agent agent,
        CancellationToken cancel
    )
    {
        if (target.Program is { OffersList: false })
        {
            return AsOneTest(target);
        }

        string purpose = $"listing the tests of {target.Name}";
        string[] list = ["--list", .. arguments.Options];
        try
        {
            string output = await target.WithUnstable(list, agent).ReadAsync(agent, purpose, cancel);
            return Summary().IsMatch(output)
                ? OfLibtest(target, output, arguments)
                : OfOther(target, output, arguments);
        }
        catch (RunnerException) when (!target.IsDocumentation)
        {
            // It may only have refused the unstable options.
            return OfOther(target, await target.With(list).ReadAsync(agent, purpose, cancel), arguments);
        }
    }

    private static TargetListing OfLibtest(CargoTarget target, string output, HarnessArguments arguments)
    {
        // rustdoc has a summary for the examples that it merges into one program, and one for the others.
        string[] names = NamesIn(output);
        int counted = Summary().Matches(output).SelectMany(line => line.Groups["count"].Captures).Sum(CountIn);
        if (names.Length != counted)
        {
            throw new RunnerException(
                $"{target.Name} counts {counted} tests, but names {names.Length}",
                OutputTail.Of(output)
            );
        }

        Func<string, bool> select = target.IsDocumentation ? arguments.SelectExample : arguments.Select;
        return new TargetListing(target, Harness.Libtest, names, names.Where(select).ToLookup(target.IdOf));

        static int CountIn(Capture count) => int.Parse(count.Value, CultureInfo.InvariantCulture);
    }

    /// <summary>With no summary to check it by, a list is believed only if it is all that was printed.</summary>
    private static TargetListing OfOther(CargoTarget target, string output, HarnessArguments arguments)
    {
        if (target.IsDocumentation)
        {
            throw new RunnerException($"rustdoc did not list the tests of {target.Name}", OutputTail.Of(output));
        }

        string[] names = [.. NamesIn(output).Select(name => KindInFront().Replace(name, ""))];
        int lines = Summary().Replace(output, "").Split('\n').Count(line => !string.IsNullOrWhiteSpace(line));
        bool canSelectEach = names.Distinct().Count() == names.Length && !names.Any(name => name.StartsWith('-'));
        if (names.Length == 0 || names.Length != lines || !canSelectEach)
        {
            return AsOneTest(target);
        }

        return new TargetListing(target, Harness.Imitation, names, names.Where(arguments.Select).ToLookup(target.IdOf));
    }

    private static TargetListing AsOneTest(CargoTarget target)
    {
        string[] names = [target.Name];
        return new TargetListing(target, Harness.Opaque, names, names.ToLookup(name => new TestId(name)));
    }

    private static string[] NamesIn(string output) =>
        [.. Entry().Matches(output).Select(entry => entry.Groups["name"].Value)];

    [GeneratedRegex(@"^(?<name>.+): (test|bench|benchmark)\r?$", RegexOptions.Multiline)]
    private static partial Regex Entry();

    [GeneratedRegex(@"^(?<count>\d{1,9}) tests?, (?<count>\d{1,9}) benchmarks?\r?$", RegexOptions.Multiline)]
    private static partial Regex Summary();

    /// <summary>libtest-mimic lists a test's kind in brackets, and selects it without.</summary>
    [GeneratedRegex(@"^\[[^\]]*\] ")]
    private static partial Regex KindInFront();
}

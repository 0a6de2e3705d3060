using Winnow.Covering;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>Reads the JSON report of StrykerJS or Stryker.NET. The items are the mutants that tests kill.</summary>
internal sealed class MutationReport(string path, JsonInput root)
{
    private const string Remedy =
        "run Stryker with its json reporter, a test runner's plugin, and coverage analysis for each test";

    private readonly TestCoverage _coverage = new(path)
    {
        Doubt = "was mapped from a mutation report, which does not show all that a test runs",
    };
    private readonly Dictionary<string, NamedTest> _testsById = [];

    /// <summary>Whether some mutant has several killers, which shows that Stryker went on after the first.</summary>
    private bool _hasSharedKill;

    /// <summary>How many killed mutants have no killer that the report names.</summary>
    private int _unexplainedKills;

    public static bool Is(JsonInput root) =>
        root.IsObject && root["schemaVersion"] is not null && root["files"] is { IsObject: true };

    public TestCoverage Read(Action<string> warn)
    {
        ReadTests();
        foreach ((string name, JsonInput file) in root.Required("files").Fields)
        {
            foreach (JsonInput mutant in file.Required("mutants").Items)
            {
                ReadMutant(name, mutant);
            }
        }

        _coverage.RequireTests("a Stryker report", "the tests that kill its mutants", Remedy, namesAreTests: true);
        if (_unexplainedKills > 0)
        {
            warn($"left out {Wording.Count(_unexplainedKills, "killed mutant")} whose killers {path} does not name");
        }

        if (!_hasSharedKill && _testsById.Count > 1)
        {
            warn(
                $"no mutant in {path} has a second killer; Stryker names them all only with disableBail, "
                    + "or --disable-bail on .NET"
            );
        }

        return _coverage;
    }

    private static int LineOf(JsonInput mutant, string end) =>
        (int)Math.Clamp(mutant.Required("location").Required(end).Required("line").Number, 0, int.MaxValue);

    /// <summary>A name that is in several files is prefixed with the file.</summary>
    private void ReadTests()
    {
        foreach ((string file, JsonInput entry) in root["testFiles"]?.Fields ?? [])
        {
            foreach (JsonInput test in entry.Required("tests").Items)
            {
                _testsById[test.Required("id").Text] = new NamedTest(test.Required("name").Text, file);
            }
        }

        ILookup<string, string> files = _testsById.Values.Distinct().ToLookup(test => test.Name, test => test.File);
        foreach ((string id, NamedTest test) in _testsById.Where(test => files[test.Value.Name].Count() > 1).ToArray())
        {
            _testsById[id] = test with { Name = $"{test.File}::{test.Name}" };
        }
    }

    private void ReadMutant(string file, JsonInput mutant)
    {
        string[] killers = mutant.Texts("killedBy");
        if (mutant.Required("status").Text != "Killed")
        {
            return;
        }

        _hasSharedKill |= killers.Length > 1;
        var place = new CodePlace(file, LineOf(mutant, "start"), LineOf(mutant, "end"));
        _unexplainedKills += killers.Any(_testsById.ContainsKey) ? 0 : 1;
        foreach (NamedTest named in killers.Select(_testsById.GetValueOrDefault).OfType<NamedTest>())
        {
            CoveringTest test = _coverage.Test(named.Name);
            test.File = named.File == "" ? null : named.File;
            _coverage.Add(test, place, $" (mutant {mutant.Required("id").Text})");
        }
    }

    private sealed record NamedTest(string Name, string File);
}

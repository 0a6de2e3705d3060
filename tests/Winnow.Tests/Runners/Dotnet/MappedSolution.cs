using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Tests.Runners.Dotnet;

/// <summary>One mapped run of tests/fixtures/dotnet/mapped, which has the same tests for each framework.</summary>
public sealed class MappedSolution : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly Recording _recording;

    /// <summary>By number.</summary>
    private readonly string[] _parts;

    public MappedSolution()
    {
        string fixtures = Path.Join("tests", "fixtures", "dotnet");
        _box.CopyFrom(Path.Join(fixtures, "mapped"));
        string packages = "Directory.Packages.props";
        File.Copy(Path.Join(Sandbox.Repository, fixtures, packages), _box[packages]);
        _box.Write("winnow.toml", "runner = 'dotnet'\n[dotnet]\nproject = 'Mapped.slnx'\nbuild-args = ['-m:1']");
        Run = _box.Winnow("run", "--map", "--json").Expect(0);
        using HistoryStore store = HistoryStore.Create(_box.StorePath);
        _recording = store.Map().Recordings.Single();
        _parts = [.. _recording.Files.SelectMany(file => file.Parts, NameOf)];
    }

    internal Finished Run { get; }

    public void Dispose() => _box.Dispose();

    internal string OutputOf(string project) => _box[Path.Join(project, "bin", "Debug", "net10.0")];

    /// <summary>The tests of a namespace that rely on a part, by class and method, in order.</summary>
    internal string[] Using(string space, string part) =>
        Tests(space, set => set.ToList().Exists(number => _parts[number] == part));

    internal string[] Tests(string space, Func<PartSet, bool> picks) =>
        [
            .. _recording
                .Tests.Where(test => test.Test.StartsWith($"{space}.", StringComparison.Ordinal))
                .Where(test => test.Shared.Append(test.Own).Any(picks))
                .Select(test => test.Test[(space.Length + 1)..].Split('(')[0])
                .Order(StringComparer.Ordinal),
        ];

    private static string NameOf(MappedFile file, Part part) =>
        file.Form == FileForm.Compiled ? part.Name.ToString() : Path.GetFileName(file.Path);
}

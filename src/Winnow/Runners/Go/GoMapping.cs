using System.Text.RegularExpressions;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>
/// Maps each package's tests to the files that its test program is built from, its testdata, and the files that the
/// program opened. They share a process and its variables, so they are all mapped alike.
/// </summary>
internal sealed partial class GoMapping(MapRecorder map) : IDisposable
{
    private const string Wrapper = "winnow-go-exec.sh";

    private readonly Scratch _scratch = new();
    private readonly List<TestProgram> _programs = [];
    private readonly Dictionary<GoPackage, PartSet> _sources = [];

    /// <summary>The parts of every package and test that are not Go.</summary>
    private readonly HashSet<int> _data = [];

    /// <summary>The flags that have the test programs log what they open. None where that cannot be had.</summary>
    public string[] Flags { get; private set; } = [];

    /// <summary>Go starts programs for another system through a wrapper of its own.</summary>
    public void Prepare(GoFlags flags, Agent agent)
    {
        bool hasWrapper = (flags["exec"] ?? agent.Variable("GOOS") ?? agent.Variable("GOARCH")) is not (null or "");
        if (!hasWrapper && !OperatingSystem.IsWindows() && !_scratch.Folder.Contains('"'))
        {
            Flags = [$"-exec=/bin/sh \"{_scratch.Unpack(Wrapper)}\""];
        }
    }

    public async Task ListAsync(GoModule module, Agent agent, CancellationToken cancel)
    {
        Dictionary<string, GoPackage> packages = (await module.ListDependenciesAsync(agent, cancel))
            .DistinctBy(package => package.ImportPath)
            .ToDictionary(package => package.ImportPath);
        foreach (IGrouping<string, TestId> tests in module.Tests.GroupBy(GoIds.PackageOf))
        {
            GoPackage? main = packages.GetValueOrDefault(tests.Key + GoSources.MainSuffix);
            if (main is not null && packages.GetValueOrDefault(tests.Key) is { } own)
            {
                // The copy of a package that is compiled for a test may import more, but those are listed here too.
                IEnumerable<string> names = main.Dependencies.Select(name => name.Split(' ')[0]).Append(tests.Key);
                GoPackage[] linked = [.. names.Distinct().Select(packages.GetValueOrDefault).OfType<GoPackage>()];
                _programs.Add(new TestProgram(own, [.. tests], Array.FindAll(linked, each => !each.IsStandard)));
            }
        }
    }

    public void Finish()
    {
        map.AddLanguages(".go");
        ILookup<string, GoTestLog> logs = GoTestLog.ReadAll(_scratch.Folder).ToLookup(log => log.Folder);
        List<PartSet>[] sets = [.. _programs.Select(program => SetsOf(program, [.. logs[program.Own.Folder]]))];

        // A file that the map holds affects only its known users, and the logs lack what is read before the tests.
        PartSet othersData = MapRecorder.Share("files of other packages, which it may read as it starts", _data);
        foreach ((TestProgram program, List<PartSet> shared) in _programs.Zip(sets))
        {
            if (program.Linked.Any(each => each.IsEditable && each.HasForeignCode) || TestsMatch(program, WayUp()))
            {
                shared.Add(othersData);
            }

            Array.ForEach(program.Tests, test => map.Add(test, [], shared));
        }
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>A string that leads out of the package's folder.</summary>
    [GeneratedRegex("""["`/]\.\.["`/]""")]
    private static partial Regex WayUp();

    [GeneratedRegex(@"^func (TestMain|init)\(", RegexOptions.Multiline)]
    private static partial Regex EarlyCode();

    private bool TestsMatch(TestProgram program, Regex pattern) =>
        program.Own.TestFiles.Any(file => pattern.IsMatch(map.Tree[map.Tree.Relative(file)].Text ?? ""));

    private List<PartSet> SetsOf(TestProgram program, GoTestLog[] logs)
    {
        GoPackage own = program.Own;
        int[] data =
        [
            .. own.TestEmbeddedFiles.Select(map.WholeFile),
            .. own.TestEmbeddedFolders.Select(map.Folder),
            .. map.WholeFolder(Path.Join(own.Folder, "testdata")),
        ];
        _data.UnionWith(data);
        IEnumerable<int> parts = own.TestFiles.Select(FileOf).Concat(data).Concat(logs.SelectMany(PartsOf));
        PartSet tests = MapRecorder.Share($"the tests of {own.ImportPath}", parts, DoubtOf(program, logs));
        return [tests, .. program.Linked.Where(each => each.IsEditable || each == own).Select(SourcesOf)];
    }

    private string? DoubtOf(TestProgram program, GoTestLog[] logs)
    {
        bool mayStartUnseen = logs.Length == 0 || TestsMatch(program, EarlyCode());
        bool startsProcess =
            program.Own.TestsCanStartProcess
            || logs.Any(log => log.OpensProgram)
            || (mayStartUnseen && program.Linked.Any(package => package.CanStartProcess));
        if (startsProcess)
        {
            return MapDoubts.ChildProcess;
        }

        return logs.All(log => log.IsWhole) ? null : "is in a package whose process ended early when it was mapped";
    }

    private PartSet SourcesOf(GoPackage package)
    {
        if (!_sources.TryGetValue(package, out PartSet? sources))
        {
            IEnumerable<int> folders = package.EmbeddedFolders.Append(package.Folder).Select(map.Folder);
            sources = MapRecorder.Share(
                $"the package {package.ImportPath}",
                package.Files.Select(FileOf).Concat(folders)
            );
            _sources[package] = sources;
        }

        return sources;
    }

    private IEnumerable<int> PartsOf(GoTestLog log)
    {
        IEnumerable<string> paths = log.Opened.Union(log.LookedAt.Where(path => !Directory.Exists(path)));
        return paths.Where(map.IsInRepository).Select(path => Directory.Exists(path) ? map.Folder(path) : FileOf(path));
    }

    private int FileOf(string path)
    {
        int part = map.WholeFile(path);
        if (Path.GetExtension(path) != ".go")
        {
            _data.Add(part);
        }

        return part;
    }

    /// <param name="Own">The package under test.</param>
    /// <param name="Tests">Its tests.</param>
    /// <param name="Linked">The packages in the program, apart from the standard library's.</param>
    private sealed record TestProgram(GoPackage Own, TestId[] Tests, GoPackage[] Linked);
}

using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>
/// Maps each package's tests to the files that its test program is built from, its testdata, and the files that the
/// program opened. They share a process and its variables, so they are all mapped alike.
/// </summary>
internal sealed class GoMapping(MapRecorder map) : IDisposable
{
    private const string Wrapper = "winnow-go-exec.sh";

    private readonly Scratch _scratch = new();
    private readonly List<TestProgram> _programs = [];
    private readonly Dictionary<GoPackage, PartSet> _sources = [];
    private readonly Dictionary<GoPackage, GoClues> _clues = [];

    /// <summary>The paths of all the mapped data files and their folders, by their parts.</summary>
    private readonly Dictionary<int, string> _data = [];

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
            if (main is null || packages.GetValueOrDefault(tests.Key) is not { } own)
            {
                continue;
            }

            IEnumerable<GoPackage> linked = main.Dependencies.Select(Find).OfType<GoPackage>().Append(own);
            GoPackage[] others = [.. linked.Distinct().Where(package => !package.IsStandard)];
            _programs.Add(new TestProgram(own, [.. tests], others, GoClues.In(own.TestFiles, map.Tree)));
        }

        // A copy that is compiled for a test is named "package [test]", and may be all that is listed of the package.
        GoPackage? Find(string name) =>
            packages.GetValueOrDefault(name.Split(' ')[0]) ?? packages.GetValueOrDefault(name);
    }

    public void Finish()
    {
        map.AddLanguages(".go");
        ILookup<string, GoTestLog> logs = GoTestLog.ReadAll(_scratch.Folder).ToLookup(log => log.Folder);
        List<PartSet>[] sets = [.. _programs.Select(program => SetsOf(program, [.. logs[program.Own.Folder]]))];

        // A file that the map holds affects only its known users, and the logs lack what is read before the tests.
        PartSet allData = MapRecorder.Share("files of other packages, which it may read as it starts", _data.Keys);
        foreach ((TestProgram program, List<PartSet> shared) in _programs.Zip(sets))
        {
            shared.Add(MayLeaveFolder(program) ? allData : DataBelow(program.Own.Folder));
            Array.ForEach(program.Tests, test => map.Add(test, [], shared));
        }
    }

    public void Dispose() => _scratch.Dispose();

    private static bool IsGo(string path) => Path.GetExtension(path) == ".go";

    private static string? DoubtOf(TestProgram program, GoTestLog[] logs)
    {
        bool mayStartUnseen = logs.Length == 0 || program.Clues.HasEarlyCode;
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

    private bool MayLeaveFolder(TestProgram program) =>
        program.Linked.Any(package => package.IsEditable && package.HasForeignCode)
        || CluesOf(program).Any(clues => clues.HasWayOut);

    private PartSet DataBelow(string folder)
    {
        string start = folder + Path.DirectorySeparatorChar;
        IEnumerable<int> parts = _data
            .Where(data => data.Value.StartsWith(start, StringComparison.Ordinal))
            .Select(data => data.Key);
        return MapRecorder.Share("files in its folder, which it may read as it starts", parts);
    }

    /// <summary>Those of its tests and of the project's own packages.</summary>
    private IEnumerable<GoClues> CluesOf(TestProgram program) =>
        program
            .Linked.Where(package => package.IsEditable && !package.IsVendored)
            .Select(CluesOf)
            .Append(program.Clues);

    private GoClues CluesOf(GoPackage package)
    {
        if (!_clues.TryGetValue(package, out GoClues? clues))
        {
            clues = GoClues.In(package.Files.Where(IsGo), map.Tree);
            _clues[package] = clues;
        }

        return clues;
    }

    private IEnumerable<string> NamedDocuments(TestProgram program) =>
        CluesOf(program)
            .SelectMany(clues => clues.Documents)
            .Select(path => Path.GetFullPath(path, program.Own.Folder))
            .Where(path => File.Exists(path) && map.IsInRepository(path));

    private List<PartSet> SetsOf(TestProgram program, GoTestLog[] logs)
    {
        GoPackage own = program.Own;
        string testData = Path.Join(own.Folder, "testdata");
        IEnumerable<string> files = own.TestFiles.Concat(own.TestEmbeddedFiles).Concat(NamedDocuments(program));
        int[] parts =
        [
            .. files.Select(FileOf),
            .. own.TestEmbeddedFolders.Select(DataFolderOf),
            .. map.WholeFolder(testData).Select(part => AsData(part, testData)),
            .. logs.SelectMany(PartsOf),
        ];
        PartSet tests = MapRecorder.Share($"the tests of {own.ImportPath}", parts, DoubtOf(program, logs));
        return [tests, .. program.Linked.Where(each => each.IsEditable || each == own).Select(SourcesOf)];
    }

    private PartSet SourcesOf(GoPackage package)
    {
        if (!_sources.TryGetValue(package, out PartSet? sources))
        {
            IEnumerable<int> folders = package.EmbeddedFolders.Select(DataFolderOf).Append(map.Folder(package.Folder));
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
        return paths.Where(map.IsInRepository).SelectMany(PartsAt);
    }

    private int[] PartsAt(string path)
    {
        if (Directory.Exists(path))
        {
            return [DataFolderOf(path)];
        }

        // What is not there may come as a folder too.
        return File.Exists(path) ? [FileOf(path)] : [FileOf(path), DataFolderOf(path)];
    }

    private int FileOf(string path) => IsGo(path) ? map.WholeFile(path) : AsData(map.WholeFile(path), path);

    private int DataFolderOf(string path) => AsData(map.Folder(path), path);

    private int AsData(int part, string path)
    {
        _data[part] = path;
        return part;
    }

    /// <param name="Own">The package under test.</param>
    /// <param name="Tests">Its tests.</param>
    /// <param name="Linked">The packages in the program, apart from the standard library's.</param>
    /// <param name="Clues">Those of its tests' files.</param>
    private sealed record TestProgram(GoPackage Own, TestId[] Tests, GoPackage[] Linked, GoClues Clues);
}

using Winnow.Impact.Source;
using Winnow.Model;

namespace Winnow.Impact.Map;

/// <summary>
/// Gathers what tests use into a <see cref="Recording"/>. A runner asks it for the numbers of parts, and then says
/// which tests used which. Paths are full, or start from the project's folder. Safe for several threads.
/// </summary>
/// <param name="root">The project's folder.</param>
/// <param name="began">When the tests' code was read. A source file that is written later counts as changed.</param>
internal sealed class MapRecorder(string root, DateTimeOffset began)
{
    /// <summary>A checksum that no file has.</summary>
    private const long Unknown = -1;

    private readonly SourceTree _tree = new(root);
    private readonly Lock _gate = new();
    private readonly List<MappedFile> _files = [];

    /// <summary>The number of each file's first part, by its form and path.</summary>
    private readonly Dictionary<string, int> _firstParts = [];
    private readonly Dictionary<TestId, Footprint> _tests = [];
    private readonly List<PartSet> _common = [];
    private readonly SortedSet<string> _languages = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _installed = new(StringComparer.Ordinal);
    private readonly List<MapRecorder> _suites = [];
    private int _partCount;

    /// <summary>
    /// The folder of the repository, or without one that of the project. Files outside it are not mapped.
    /// </summary>
    public string Top => _tree.Top;

    public SourceTree Tree => _tree;

    /// <summary>What the map has in front of the runner's ids, and of the names of its compiled code.</summary>
    private IdPrefix Prefix { get; init; } = IdPrefix.None;

    /// <summary>A set that several tests can rely on.</summary>
    /// <param name="origin">What ran to make it, such as "the fixture db".</param>
    /// <param name="parts">Its parts, in any order.</param>
    /// <param name="doubt">See <see cref="PartSet.Doubt"/>.</param>
    public static PartSet Share(string origin, IEnumerable<int> parts, string? doubt = null) =>
        new(PartSet.Pack(parts)) { Origin = origin, Doubt = doubt };

    /// <summary>
    /// A recorder for one of several suites, which takes its folder for the project's. It makes a recording of its own,
    /// since what is common to its tests is not to the others.
    /// </summary>
    public MapRecorder ForSuite(string folder, IdPrefix prefix)
    {
        var suite = new MapRecorder(folder, began) { Prefix = prefix };
        _suites.Add(suite);
        return suite;
    }

    /// <summary>The part that is all of a file. The file need not exist: its coming is then the change.</summary>
    public int WholeFile(string path)
    {
        path = _tree.Relative(path);
        return FirstPart(path, FileForm.Plain, () => MappedFile.Undivided(path, FileForm.Plain, ChecksumOf(path)));
    }

    /// <summary>The part that is the names in a folder.</summary>
    public int Folder(string path)
    {
        path = _tree.Relative(path);
        return FirstPart(path, FileForm.Folder, () =>
            MappedFile.Undivided(path, FileForm.Folder, _tree.ChecksumOfFolder(path))
        );
    }

    /// <summary>Says that a source file was loaded, so that its code outside functions has run.</summary>
    public void Loaded(string path)
    {
        path = _tree.Relative(path);
        if (OutlineOf(path) is null)
        {
            AddCommon(Share($"the loading of {path}", [WholeFile(path)]));
        }
    }

    /// <summary>
    /// The parts on a line of a source file, from 1. That is all of the file if it cannot be outlined.
    /// </summary>
    public int[] Line(string path, int line)
    {
        path = _tree.Relative(path);
        if (OutlineOf(path) is not { } outline)
        {
            return [WholeFile(path)];
        }

        // Python places a decorated function at its first decorator.
        IEnumerable<int> indexes = outline
            .OnLine(line)
            .Select(found => found.IsDecorators ? found.Index + 1 : found.Index);
        int first = FirstPart(path, FileForm.Source, make: null);
        return [.. indexes.Select(index => first + index)];
    }

    /// <summary>The number of the first of its parts. The others follow in their order.</summary>
    public int Compiled(CompiledCode code) => FirstPart(code.Name, FileForm.Compiled, () =>
        {
            Part[] parts = Array.ConvertAll(code.Parts, part => part.Part);
            var digest = new Digest();
            Array.ForEach(parts, part => digest.Add(part.Name.ToString()).Add(part.Checksum));
            return new MappedFile(Prefix.Add(code.Name), FileForm.Compiled, digest.Value, parts);
        });

    /// <summary>Says what a test used. What is said of it more than once adds up.</summary>
    /// <param name="test">The test.</param>
    /// <param name="own">The parts that it used as it ran, in any order.</param>
    /// <param name="shared">The sets that it relies on.</param>
    /// <param name="doubt">See <see cref="PartSet.Doubt"/>, such as "starts a child process".</param>
    public void Add(TestId test, IEnumerable<int> own, IEnumerable<PartSet> shared, string? doubt = null) =>
        AddTo(Prefix.Add(test), own, shared, doubt);

    /// <summary>Says that every test relies on a set.</summary>
    public void AddCommon(PartSet set)
    {
        lock (_gate)
        {
            _common.Add(set);
        }
    }

    /// <inheritdoc cref="Recording.Languages"/>
    public void AddLanguages(params IEnumerable<string> extensions)
    {
        lock (_gate)
        {
            _languages.UnionWith(extensions);
        }
    }

    /// <inheritdoc cref="Recording.Installed"/>
    public void AddInstalled(IEnumerable<string> modules)
    {
        lock (_gate)
        {
            _installed.UnionWith(modules);
        }
    }

    /// <summary>The map of all the tests that were added.</summary>
    public ImpactMap Finish() => new(RecordingOf(_tests.Values, _tree));

    /// <summary>The map of the tests that ran. One that did not pass may have stopped short of what it uses.</summary>
    public ImpactMap Finish(RunResult result) =>
        new([
            .. _suites.Prepend(this).SelectMany(recorder => recorder.RecordingOf(recorder.FootprintsIn(result), _tree)),
        ]);

    private void AddTo(TestId test, IEnumerable<int> own, IEnumerable<PartSet> shared, string? doubt)
    {
        lock (_gate)
        {
            if (_tests.TryGetValue(test, out Footprint? earlier))
            {
                own = own.Concat(earlier.Own.ToList());
                shared = shared.Concat(earlier.Shared);
                doubt ??= earlier.Own.Doubt;
            }

            _tests[test] = new Footprint(test.Text, Share("", own, doubt), [.. shared.Distinct()]);
        }
    }

    private IEnumerable<Footprint> FootprintsIn(RunResult result)
    {
        TestReport[] mapped = [.. result.Ran.Where(test => _tests.ContainsKey(test.Id))];
        foreach (TestReport test in mapped.Where(test => test.Status is TestStatus.Failed or TestStatus.Skipped))
        {
            AddTo(test.Id, [], [], test.Status == TestStatus.Failed ? MapDoubts.Failed : MapDoubts.Skipped);
        }

        return mapped.Select(test => _tests[test.Id]);
    }

    /// <summary>None if there is no footprint. Its paths start from the folder of the given tree.</summary>
    private Recording[] RecordingOf(IEnumerable<Footprint> footprints, SourceTree project)
    {
        Footprint[] tests = [.. footprints];
        var recording = new Recording(began, [.. _files.Select(SeenFromProject)], tests)
        {
            Common = [.. _common],
            Languages = [.. _languages],
            Installed = [.. _installed],
        };
        return tests.Length == 0 ? [] : [recording];

        MappedFile SeenFromProject(MappedFile file) =>
            file.Form == FileForm.Compiled ? file : file.At(project.Relative(_tree.FullPath(file.Path)));
    }

    private bool WasWrittenSince(string path) =>
        new FileInfo(_tree.FullPath(path)) is { Exists: true } file && file.LastWriteTimeUtc > began;

    private long ChecksumOf(string path) => WasWrittenSince(path) ? Unknown : _tree[path].Checksum;

    /// <summary>Adds a source file with all its parts, if it can be outlined.</summary>
    private Outline? OutlineOf(string path)
    {
        SourceFile file = _tree[path];
        if (file.Outline is not { } outline || WasWrittenSince(path))
        {
            return null;
        }

        FirstPart(path, FileForm.Source, () => new MappedFile(path, FileForm.Source, file.Checksum, outline.Parts));
        return outline;
    }

    private int FirstPart(string path, FileForm form, Func<MappedFile>? make)
    {
        lock (_gate)
        {
            string key = $"{(int)form} {path}";
            if (_firstParts.TryAdd(key, _partCount))
            {
                _files.Add(make!());
                _partCount += _files[^1].Count;
            }

            return _firstParts[key];
        }
    }
}

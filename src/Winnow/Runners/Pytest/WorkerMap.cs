using System.Text.Json;
using Winnow.Impact.Map;
using Winnow.Impact.Source;
using Winnow.Model;

namespace Winnow.Runners.Pytest;

/// <summary>
/// What one process's tests have used, from the messages that winnow_map.py describes. It counts only once the process
/// has said that it is whole.
/// </summary>
internal sealed class WorkerMap(MapRecorder recorder)
{
    // The lines of the uses that are not of functions.
    private const int WholeFile = 0;
    private const int Folder = -1;
    private const int Loaded = -2;

    private static readonly string[] ConfigFiles = ["pyproject.toml", "pytest.ini", "setup.cfg", "tox.ini"];

    private readonly List<Use> _uses = [];
    private readonly List<PartSet> _sets = [];
    private readonly List<PartSet> _common = [];
    private readonly List<Footprint> _tests = [];
    private readonly List<string> _loaded = [];

    /// <summary>The sets that came of importing test files, each with its module's name.</summary>
    private readonly List<KeyValuePair<string, PartSet>> _testModules = [];

    /// <summary>Returns whether the message was about the map.</summary>
    public bool TryHear(JsonElement message)
    {
        if (!message.TryGetProperty("uses", out JsonElement fresh))
        {
            return false;
        }

        foreach (JsonElement use in fresh.EnumerateArray())
        {
            _uses.Add(UseOf(Path.Join(recorder.Top, use[0].GetString()), use[1].GetInt32()));
        }

        if (message.Text("used") is { } test)
        {
            PartSet[] shared = [.. message.GetProperty("shares").EnumerateArray().Select(set => _sets[set.GetInt32()])];
            _tests.Add(new Footprint(test, SetOf(message, ""), shared));
        }
        else if (message.Text("origin") is { } origin)
        {
            AddSet(message, SetOf(message, origin));
        }
        else
        {
            Finish(message.Texts("installed"));
        }

        return true;
    }

    private Use UseOf(string path, int line)
    {
        if (line == Loaded)
        {
            recorder.Loaded(path);
            _loaded.Add(recorder.Tree.Relative(path));
        }

        int[] parts = line switch
        {
            Loaded => [],
            WholeFile => [recorder.WholeFile(path)],
            Folder => [recorder.Folder(path)],
            _ => recorder.Line(path, line),
        };
        Outline? outline = line > 0 ? recorder.Tree[recorder.Tree.Relative(path)].Outline : null;
        return new Use(
            parts,
            IsStatement: outline?.OnLine(line).All(found => found.Kind == PartKind.Statement) == true
        );
    }

    /// <summary>
    /// An import enters its own statements' comprehensions, but those statements are followed by name.
    /// </summary>
    private PartSet SetOf(JsonElement message, string origin)
    {
        bool isImport = message.Text("module") is not null;
        var parts = new List<int>();
        foreach (JsonElement number in message.GetProperty("parts").EnumerateArray())
        {
            Use use = _uses[number.GetInt32()];
            parts.AddRange(isImport && use.IsStatement ? [] : use.Parts);
        }

        return MapRecorder.Share(origin, parts, message.Text("doubt"));
    }

    private void AddSet(JsonElement message, PartSet set)
    {
        _sets.Add(set);
        if (message.Flag("common"))
        {
            _common.Add(set);
        }
        else if (message.Text("module") is { } path)
        {
            _testModules.Add(KeyValuePair.Create(Path.GetFileNameWithoutExtension(path), set));
        }
    }

    private void Finish(string[] installed)
    {
        HashSet<string> imported = _testModules.Count == 0 ? [] : [.. _loaded.SelectMany(WordsOfImports)];
        _common.AddRange(_testModules.Where(module => imported.Contains(module.Key)).Select(module => module.Value));
        _common.Add(MapRecorder.Share("pytest's set-up", SetUpFiles().Select(recorder.WholeFile)));
        _common.ForEach(recorder.AddCommon);
        recorder.AddLanguages(".py", ".pyi");
        recorder.AddInstalled(installed.Select(module => module.Replace('.', '/')));
        foreach (Footprint test in _tests)
        {
            recorder.Add(new TestId(test.Test), test.Own.ToList(), test.Shared, test.Own.Doubt);
        }
    }

    /// <summary>
    /// Its configuration, and each conftest.py that is not there. An entry cannot be trusted once one of those differs.
    /// </summary>
    private IEnumerable<string> SetUpFiles()
    {
        HashSet<string> folders = [""];
        foreach (string path in _loaded.Where(path => !path.StartsWith("../", StringComparison.Ordinal)))
        {
            string folder = path;
            do
            {
                folder = Path.GetDirectoryName(folder)!;
            } while (folders.Add(folder));
        }

        IEnumerable<string> conftests = folders
            .Order(StringComparer.Ordinal)
            .Select(folder => Path.Join(folder, "conftest.py"));
        return ConfigFiles.Concat(conftests.Where(path => !File.Exists(recorder.Tree.FullPath(path))));
    }

    private IEnumerable<string> WordsOfImports(string path)
    {
        Outline? outline = recorder.Tree[path].Outline;
        IEnumerable<Definition> imports = outline?.Definitions.Where(each => each.Kind == PartKind.Import) ?? [];
        return imports.SelectMany(import => outline!.ShapeOf(import).ToString().Split(' ', '.', ',', '(', '\n'));
    }

    private sealed record Use(int[] Parts, bool IsStatement);
}

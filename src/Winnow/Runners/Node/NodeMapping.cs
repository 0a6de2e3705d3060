using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Node;

/// <summary>Maps each test file to the files that it loaded or read, from the logs of winnow-node-probe.cjs.</summary>
internal sealed partial class NodeMapping(MapRecorder map, string scripts)
{
    public const string Probe = "winnow-node-probe.cjs";

    private static readonly string[] JavaScript = [".js", ".jsx", ".mjs", ".cjs"];
    private static readonly string[] TypeScript = [".ts", ".tsx", ".mts", ".cts"];
    private static readonly string[] Scripts = [.. JavaScript, .. TypeScript];
    private static readonly string[] Components = [".vue", ".svelte"];

    private readonly Dictionary<Entry, int[]> _parts = [];
    private readonly Dictionary<Entry, bool> _globImports = [];

    /// <summary>The probe is on where this exists.</summary>
    private string Folder => Path.Join(scripts, "map");

    public void Start() => Directory.CreateDirectory(Folder);

    public void Finish()
    {
        Dictionary<string, HashSet<Entry>> byTest = ReadLogs();
        byTest.Remove("", out HashSet<Entry>? outside);
        HashSet<Entry> ofTests = [.. byTest.Values.SelectMany(entries => entries)];
        foreach ((string test, HashSet<Entry> entries) in byTest.Where(test => test.Value.Any(IsStart)))
        {
            map.Add(new TestId(test), entries.SelectMany(PartsOf), [], DoubtOf(entries));
        }

        // Jest reads a test file just before it starts it. Vite transforms modules for tests and for itself alike.
        HashSet<string> started = [.. ofTests.Where(IsStart).Select(entry => entry.Text)];
        Entry[] common =
        [
            .. (outside ?? [])
                .Where(entry => !started.Contains(entry.Text))
                .Where(entry => entry.Kind != "transformed" || !ofTests.Contains(entry with { Kind = "file" })),
        ];
        string? doubt = DoubtOf(common) is null ? null : "has a global set-up that the map cannot see all of";
        map.AddCommon(MapRecorder.Share("the configuration and global set-up", common.SelectMany(PartsOf), doubt));

        // Where types are checked, a file that nothing imports can still declare some.
        map.AddLanguages(ofTests.Any(entry => entry.Kind == "types") ? JavaScript : Scripts);
    }

    private static bool IsStart(Entry entry) => entry.Kind == "test";

    private static bool IsModule(string path) => Scripts.Append(".json").Contains(Path.GetExtension(path));

    /// <summary>The files that an import of a path without its extension could find.</summary>
    private static IEnumerable<string> ModulesAt(string stem) => Scripts.Select(extension => stem + extension);

    /// <summary>The files that an import could find. TypeScript's name <c>cart.ts</c> as <c>cart.js</c>.</summary>
    private static IEnumerable<string> CandidatesFor(string path) =>
        IsModule(path)
            ? RivalsOf(path).Append(path)
            : [path, .. ModulesAt(path), .. ModulesAt(Path.Join(path, "index"))];

    /// <summary>The files that would be loaded in place of a module, if they came.</summary>
    private static IEnumerable<string> RivalsOf(string module)
    {
        string folder = Path.GetDirectoryName(module)!;
        string name = Path.GetFileNameWithoutExtension(module);
        return [.. ModulesAt(Path.Join(folder, name)), .. name == "index" ? ModulesAt(folder) : []];
    }

    [GeneratedRegex(@"\bimport\.meta\.glob\b")]
    private static partial Regex GlobImport();

    /// <summary>The entries of each test, and under the empty id those of all.</summary>
    private Dictionary<string, HashSet<Entry>> ReadLogs()
    {
        var byTest = new Dictionary<string, HashSet<Entry>>();
        foreach (string log in Directory.GetFiles(Folder, "*.jsonl").Order(StringComparer.Ordinal))
        {
            // A process that was killed may have left half a line.
            foreach (string line in File.ReadAllText(log).Split('\n').SkipLast(1))
            {
                JsonElement fields = JsonElement.Parse(line);
                string test = fields[0].GetString() ?? "";
                byTest.TryAdd(test, []);
                byTest[test].Add(new Entry(fields[1].GetString()!, fields[2].GetString()!));
            }
        }

        return byTest;
    }

    private string? DoubtOf(IEnumerable<Entry> entries) =>
        entries.Select(DoubtOf).FirstOrDefault(doubt => doubt is not null);

    private string? DoubtOf(Entry entry) =>
        entry.Kind switch
        {
            "process" => MapDoubts.ChildProcess,
            "doubt" => entry.Text,
            "file" or "test" when ImportsByGlob(entry) => "imports by a glob, which a new file may match",
            _ => null,
        };

    private bool ImportsByGlob(Entry entry)
    {
        if (!_globImports.TryGetValue(entry, out bool found))
        {
            bool isCode = Scripts.Concat(Components).Contains(Path.GetExtension(entry.Text));
            found = isCode && PartsOf(entry).Length > 0 && GlobImport().IsMatch(TextOf(entry.Text));
            _globImports[entry] = found;
        }

        return found;
    }

    private string TextOf(string path) => map.Tree[map.Tree.Relative(path)].Text ?? "";

    private int[] PartsOf(Entry entry)
    {
        if (!_parts.TryGetValue(entry, out int[]? parts))
        {
            bool isPath = entry.Kind is not ("process" or "doubt" or "types") && !entry.Text.Contains('\0');
            string? path = isPath ? map.Tree.FullPath(entry.Text) : null;
            parts = path is not null && map.IsInRepository(path) ? [.. PartsAt(entry.Kind, path)] : [];
            _parts[entry] = parts;
        }

        return parts;
    }

    private IEnumerable<int> PartsAt(string kind, string path) =>
        kind switch
        {
            "folder" => [map.Folder(path)],
            "tree" when !File.Exists(path) => map.WholeFolder(path),
            "missing" => CandidatesFor(path).Select(map.WholeFile),
            _ when Directory.Exists(path) => [],
            _ when !File.Exists(path) => [map.WholeFile(path), map.Folder(path)],
            _ when IsModule(path) => RivalsOf(path).Where(IsAbsent).Append(path).Select(map.WholeFile),
            _ => [map.WholeFile(path)],
        };

    private bool IsAbsent(string path) => !Path.Exists(path) && map.IsInRepository(path);

    /// <param name="Kind">What the probe saw.</param>
    /// <param name="Text">A path from the project's folder, or a doubt.</param>
    private sealed record Entry(string Kind, string Text);
}

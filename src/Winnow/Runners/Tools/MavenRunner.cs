using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>Maven with Surefire. It cannot list, so compiled classes are picked by name as it would pick them. An id is a class.</summary>
internal sealed partial class MavenRunner(Launch maven, Wildcard[]? include, Wildcard[] exclude) : IRunner
{
    private static readonly Wildcard[] SurefireDefaults =
    [
        new("Test*"),
        new("*.Test*"),
        new("*Test"),
        new("*Tests"),
        new("*TestCase"),
    ];

    private readonly Scratch _scratch = new();
    private string[] _modules = [];
    private bool _filtered;
    private ILookup<string, JavaClass>? _classes;

    public static RunnerKind Kind { get; } =
        new(
            "maven",
            Detect: root => File.Exists(Path.Join(root, "pom.xml")),
            Template: root =>
                $"""
                    command = ["{(File.Exists(Path.Join(root, "mvnw")) ? "./mvnw" : "mvn")}"]
                    # args = ["-Pci"]
                    # include = ["*Test", "*Spec"]   # class names; needed if a POM has Surefire includes of its own
                    # exclude = ["*SlowTest"]
                    """,
            Configure
        )
        {
            Manifests = ["pom.xml"],
        };

    public async Task<IReadOnlyList<ListedTest>> ListAsync(Agent agent, CancellationToken cancel)
    {
        _modules = Modules(maven.Folder);
        if (include is null && _modules.FirstOrDefault(module => OwnPatterns().IsMatch(Pom(module))) is { } custom)
        {
            throw new InputException(
                Path.GetRelativePath(maven.Folder, Path.Join(custom, "pom.xml")),
                "this changes which classes Surefire runs, which winnow cannot see",
                "say the same with 'include' under [maven] in winnow.toml"
            );
        }

        _filtered = _modules.Select(Pom).Concat(maven.Arguments).Any(Filter().IsMatch);
        await maven.With("-q", "test-compile").ReadAsync(agent, "the build", cancel);
        _classes = _modules
            .Select(module => Path.Join(module, "target", "test-classes"))
            .Where(Directory.Exists)
            .SelectMany(
                folder => Directory.GetFiles(folder, "*.class", SearchOption.AllDirectories),
                (folder, file) =>
                    (
                        Name: Path.GetRelativePath(folder, file)[..^6].Replace(Path.DirectorySeparatorChar, '.'),
                        File: file
                    )
            )
            .Where(found =>
                !found.Name.Contains('$')
                && (include ?? SurefireDefaults).Any(pattern => pattern.Matches(found.Name))
                && !exclude.Any(pattern => pattern.Matches(found.Name))
            )
            .Select(found => (found.Name, Class: JavaClass.Read(found.File)))
            .Where(found => found.Class.Concrete)
            .ToLookup(found => found.Name, found => found.Class);
        return [.. _classes.Select(same => new ListedTest(same.Key, "maven"))];
    }

    public async Task RunAsync(BatchRun batch)
    {
        var run = new ToolRun(batch, "Maven", name => _classes![name].Count());
        (HashSet<string> started, HashSet<string> passed, HashSet<string> failed, DateTime began) = (
            [],
            [],
            [],
            DateTime.UtcNow
        );
        bool Hear(string line)
        {
            Match said = Event().Match(line);
            (string name, string outer, bool bad) = (
                said.Groups["class"].Value,
                Outer(said.Groups["class"].Value),
                said.Groups["bad"].Success
            );
            if (said.Groups["fault"].Success)
            {
                run.Fault(said.Value, run.Recent.ToString());
            }
            else if (_classes!.Contains(outer) && !said.Groups["run"].Success && name == outer)
            {
                started.Add(name);
                run.Started(name);
            }
            else if ((bad || _classes.Contains(outer)) && said.Groups["run"].Success)
            {
                // Nested classes' results are part of their outer class's.
                (
                    bad ? failed
                    : said.Groups["run"].Value == said.Groups["skipped"].Value ? started
                    : passed
                ).Add(outer);
                Outcome outcome =
                    failed.Contains(outer) ? Outcome.Failed
                    : passed.Contains(outer) ? Outcome.Passed
                    : Outcome.Skipped;
                double? seconds = Numbers.TryParse(said.Groups["time"].Value, out double time) ? time : null;
                if (bad)
                {
                    run.FailedWithOutputToCome(outer, seconds);
                }
                else if (name == outer || run.HasResult(outer))
                {
                    run.Ended(outer, outcome, seconds);
                }
            }

            return false;
        }

        // Maven can be told to keep quiet, so the reports have the last word. A helper with a test's name gives none, nor does a class that is filtered out.
        void ReadReports()
        {
            foreach (
                IGrouping<string, Attempt> rows in Reports(began)
                    .Where(rows =>
                        !run.HasResult(rows.Key) || (!failed.Contains(rows.Key) && Worst(rows) == Outcome.Failed)
                    )
            )
            {
                run.Ended(rows.Key, Worst(rows), rows.Sum(row => row.Duration), "see target/surefire-reports");
            }

            Array
                .FindAll(batch.Names, name =>
                    !run.HasResult(name)
                    && !started.Contains(name)
                    && (_filtered || !_classes![name].Any(found => found.DeclaresTests))
                )
                .ToList()
                .ForEach(helper => run.Ended(helper, Outcome.Skipped, 0));
        }

        // -Dtest would filter out the tests of nested classes, and a file has no limit on its length.
        string selection = _scratch.NewPath(".txt");
        await File.WriteAllLinesAsync(selection, batch.Names.Select(name => $"{name.Replace('.', '/')}.java"));
        await run.RunAsync(
            maven.With(
                "test",
                $"-Dsurefire.includesFile={selection}",
                "-DfailIfNoTests=false",
                "-Dmaven.test.failure.ignore=true"
            ),
            batch.Names,
            Hear,
            ReadReports
        );
    }

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string Outer(string name) => name.Split('$')[0];

    private static Outcome Worst(IEnumerable<Attempt> rows) =>
        rows.Any(row => row.Outcome == Outcome.Failed) ? Outcome.Failed
        : rows.Any(row => row.Outcome == Outcome.Passed) ? Outcome.Passed
        : Outcome.Skipped;

    /// <summary>The folders of a project and of its modules, those of inactive profiles included.</summary>
    private static string[] Modules(string root)
    {
        List<string> folders = [root];
        for (int next = 0; next < folders.Count; next++)
        {
            IEnumerable<string> named = Module()
                .Matches(Pom(folders[next]))
                .Select(module =>
                    Path.TrimEndingDirectorySeparator(
                        Path.GetFullPath(Path.Join(folders[next], module.Groups[1].Value.Trim()))
                    )
                );
            folders.AddRange([
                .. named.Select(path => File.Exists(path) ? Path.GetDirectoryName(path)! : path).Except(folders),
            ]);
        }

        return [.. folders];
    }

    private static string Pom(string folder) =>
        File.Exists(Path.Join(folder, "pom.xml"))
            ? Comment().Replace(File.ReadAllText(Path.Join(folder, "pom.xml")), "")
            : "";

    private static Func<IRunner> Configure(TomlSection table, string root)
    {
        Launch maven = table
            .Only("command", "args", "include", "exclude")
            .Command("command", root, "mvn")
            .With([.. table.Arguments(), "--batch-mode"]);
        Wildcard[]? Patterns(string key) => table.Strings(key)?.Select(pattern => new Wildcard(pattern)).ToArray();
        (Wildcard[]? include, Wildcard[] exclude) = (Patterns("include"), Patterns("exclude") ?? []);
        return () => new MavenRunner(maven, include, exclude);
    }

    [GeneratedRegex(
        @"^(\[INFO\] )?Running (?<class>\S+)$|Tests run: (?<run>\d+),.* Skipped: (?<skipped>\d+).* Time elapsed: (?<time>[\d.,]+) s(ec)? (?<bad><<< \w+! )?--? in (?<class>\S+)$|(?<fault>Tests are skipped|The forked VM terminated|(?<=^\[ERROR\] )Failed to execute goal.*)"
    )]
    private static partial Regex Event();

    [GeneratedRegex(
        @"<artifactId>maven-surefire-plugin</artifactId>((?!</plugin>)[\s\S])*<(includes(File)?|suiteXmlFiles|testClassesDirectory|dependenciesToScan)[ >]"
    )]
    private static partial Regex OwnPatterns();

    [GeneratedRegex("<(groups|excludedGroups|excludes|excludesFile)[ >]|^-D(groups|excludedGroups)=")]
    private static partial Regex Filter();

    [GeneratedRegex("<module>([^<]+)</module>")]
    private static partial Regex Module();

    [GeneratedRegex(@"<!--[\s\S]*?-->")]
    private static partial Regex Comment();

    private ILookup<string, Attempt> Reports(DateTime since) =>
        _modules
            .Select(module => new DirectoryInfo(Path.Join(module, "target", "surefire-reports")))
            .Where(folder => folder.Exists)
            .SelectMany(folder => folder.GetFiles("TEST-*.xml"))
            .Where(file => file.LastWriteTimeUtc >= since)
            .SelectMany(
                file => Report.Read(file.FullName, _ => { })?.Attempts ?? [],
                (file, row) => (Class: Outer(file.Name[5..^4]), Row: row)
            )
            .ToLookup(found => found.Class, found => found.Row);
}

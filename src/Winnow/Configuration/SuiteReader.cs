using Winnow.Model;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Configuration;

/// <summary>Reads the runner at the top of winnow.toml, and its <c>[[suite]]</c> tables.</summary>
internal static class SuiteReader
{
    private const string SameFolder = ".";

    public static string[] RunnerNames => [.. RunnerKind.All.Select(kind => kind.Name)];

    public static SuiteConfig[] Read(TomlSection file, string root)
    {
        List<SuiteConfig> suites = [];
        if (ReadKind(file, root) is { } kind)
        {
            suites.Add(
                new SuiteConfig(kind.Name, IdPrefix.None, kind, file.Table(kind.Name), root) { Place = file.Place }
            );
        }

        foreach (TomlSection table in file.Tables("suite"))
        {
            SuiteConfig suite = ReadSuite(table, root);
            if (suites.Exists(earlier => earlier.Name == suite.Name))
            {
                throw table
                    .Of("name")
                    .Error($"two suites are named {Wording.Quote(suite.Name)}", "give each a 'name' of its own");
            }

            suites.Add(suite);
        }

        if (suites.Count > 0)
        {
            RefuseStrayTables(file, suites);
        }

        return [.. suites];
    }

    /// <summary>What a suite is called unless it says otherwise.</summary>
    /// <param name="folder">Its folder from the root, with forward slashes.</param>
    /// <param name="kind">Its runner.</param>
    public static string UsualName(string folder, RunnerKind kind) => folder == SameFolder ? kind.Name : folder;

    private static SuiteConfig ReadSuite(TomlSection table, string root)
    {
        table.Only(["name", "runner", "folder", .. RunnerNames]);
        string runner = table.RequiredString("runner");
        string folder = Path.GetFullPath(Path.Combine(root, table.String("folder") ?? SameFolder));
        folder = Path.TrimEndingDirectorySeparator(folder);
        if (Array.Find(RunnerNames, other => other != runner && table.Has(other)) is { } stray)
        {
            throw table
                .Of(stray)
                .Error(
                    $"this suite's runner is not {stray}",
                    $"write [suite.{runner}], or start another [[suite]] above"
                );
        }

        RunnerKind kind = ReadKind(table, folder)!;
        string fromRoot = Path.GetRelativePath(root, folder).Replace(Path.DirectorySeparatorChar, '/');
        string name = table.Has("name") ? table.RequiredString("name") : UsualName(fromRoot, kind);
        return new SuiteConfig(name, IdPrefix.OfSuite(name), kind, table.Table(kind.Name), folder)
        {
            Place = table.Of("folder"),
        };
    }

    /// <summary>Every runner's table is checked, so that a mistake shows when it is made.</summary>
    private static RunnerKind? ReadKind(TomlSection section, string folder)
    {
        string? name = section.String("runner");
        if (name is not null && !RunnerNames.Contains(name))
        {
            throw section
                .Of("runner")
                .Error($"unknown runner {Wording.Quote(name)}", Wording.Suggest(name, RunnerNames));
        }

        foreach (RunnerKind kind in RunnerKind.All.Where(kind => kind.Name == name || section.Has(kind.Name)))
        {
            kind.Configure(section.Table(kind.Name), folder, typed: []);
        }

        return RunnerKind.All.FirstOrDefault(kind => kind.Name == name);
    }

    /// <summary>A table such as [pytest] under a [[suite]] looks like that suite's, and would set nothing.</summary>
    private static void RefuseStrayTables(TomlSection file, List<SuiteConfig> suites)
    {
        IEnumerable<string> runners = suites.Select(suite => suite.Kind.Name);
        if (runners.FirstOrDefault(runner => file.Has(runner) && runner != file.String("runner")) is { } stray)
        {
            throw file.Of(stray).Error($"[{stray}] belongs to no suite", $"write [suite.{stray}] under its [[suite]]");
        }
    }
}

using System.CommandLine;
using System.Text.Json;
using Winnow.Cli.Output;
using Winnow.Coverage;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary><c>winnow history</c> and its subcommands, which move and trim the stored results.</summary>
internal sealed class HistoryCommand : Command
{
    private readonly Argument<string[]> _csvFiles = new("FILE")
    {
        Description = "History CSV files; - is standard input",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Argument<string[]> _otherStores = new("STORE")
    {
        Description = "Other history files, or PostgreSQL URLs",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _map = CommonOptions.Text(
        "--map",
        "FILE",
        "Take what each test uses from a file that 'winnow cover' reads"
    );
    private readonly Option<string> _out = CommonOptions.Text("--out", "FILE", "Write the CSV to this file");
    private readonly Option<string> _keep = CommonOptions.Text("--keep", "N", "Keep the latest N cycles");
    private readonly Option<string> _olderThan = CommonOptions.Text(
        "--older-than",
        "TIME",
        "Remove only cycles older than this, such as 90d"
    );

    public HistoryCommand()
        : base(
            "history",
            CommonOptions.Describe(
                "Import, export, merge or prune the stored results.",
                "history export --out history.csv"
            )
        )
    {
        Command import = NewCommand(
            "import",
            "Add the results in CSV files, or a map from a coverage file.",
            "history import results.csv"
        );
        import.Arguments.Add(_csvFiles);
        import.Options.Add(RankingOptions.ChangeTable);
        import.Options.Add(_map);
        AddSubcommand(import, Import);

        Command export = NewCommand("export", "Print all results as CSV.", "history export > history.csv");
        export.Options.Add(_out);
        AddSubcommand(export, Export);

        Command merge = NewCommand("merge", "Add the results in other stores.", "history merge lab-2.db");
        merge.Arguments.Add(_otherStores);
        AddSubcommand(merge, Merge);

        Command prune = NewCommand("prune", "Remove old cycles.", "history prune --keep 500");
        prune.Options.Add(_keep);
        prune.Options.Add(_olderThan);
        AddSubcommand(prune, Prune);
    }

    private static Command NewCommand(string name, string what, string example) =>
        new(name, CommonOptions.Describe(what, example));

    /// <summary>Adds the options that find the store, after the subcommand's own.</summary>
    private void AddSubcommand(Command command, Action<ParseResult, Workspace> action)
    {
        command.Options.Add(CommonOptions.Config);
        command.Options.Add(CommonOptions.Store);
        command.SetAction(parsed => action(parsed, new Workspace(parsed)));
        Subcommands.Add(command);
    }

    private void Import(ParseResult parsed, Workspace workspace)
    {
        string[] files = parsed.GetValue(_csvFiles) ?? [];
        string? mapFile = parsed.GetValue(_map);
        if (files.Length == 0 && mapFile is null)
        {
            throw new InputException("there is nothing to import", "name a history CSV, or give --map FILE");
        }

        using HistoryStore store = HistoryStore.Create(workspace.StorePath);
        var totals = new Totals { HasResults = files.Length > 0 };
        store.Write(writer =>
        {
            foreach (string file in files)
            {
                (long read, long added) = writer.Import(HistoryCsv.Read(file, Terminal.Warn));
                totals.Add(read, added);
            }

            if (RankingOptions.ReadChangeTable(parsed) is { } changes)
            {
                AddChangesOfKnownCycles(writer, changes);
            }

            if (mapFile is not null)
            {
                ImpactMap map = new MapImport(mapFile, workspace.Root, Terminal.Warn).Read(store);
                writer.AddMap(map);
                totals.Mapped = map.TestCount;
            }
        });
        workspace.RefreshCheckpoints(store);
        ShowAdded(parsed, totals);
    }

    private static void AddChangesOfKnownCycles(HistoryWriter writer, ILookup<string, string> filesByCycle)
    {
        foreach (IGrouping<string, string> files in filesByCycle)
        {
            if (writer.Has(files.Key))
            {
                writer.AddChanges(new Cycle(files.Key), files);
            }
        }
    }

    private void Merge(ParseResult parsed, Workspace workspace)
    {
        // Each store is tried first, so that a wrong name does not leave a new, empty history behind.
        string[] others = parsed.GetRequiredValue(_otherStores);
        foreach (string name in others)
        {
            OpenExisting(name).Dispose();
        }

        using HistoryStore store = HistoryStore.Create(workspace.StorePath);
        var totals = new Totals();
        store.Write(writer =>
        {
            foreach (string name in others)
            {
                using HistoryStore other = OpenExisting(name);
                (long read, long added) = writer.Merge(other);
                totals.Add(read, added);
            }
        });
        workspace.RefreshCheckpoints(store);
        ShowAdded(parsed, totals);
    }

    private static HistoryStore OpenExisting(string name)
    {
        if (HistoryStore.TryOpen(name) is { } store)
        {
            return store;
        }

        if (PostgresUrl.IsUrl(name))
        {
            throw new InputException(new PostgresUrl(name).Shown, "this project has no history", "check its name");
        }

        throw new InputException(name, "no such file", "name another history.db");
    }

    private static void ShowAdded(ParseResult parsed, Totals totals)
    {
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteNumber("read", totals.Read);
                json.WriteNumber("added", totals.Added);
                if (totals.Mapped is { } count)
                {
                    json.WriteNumber("mapped", count);
                }
            });
            return;
        }

        if (totals.HasResults)
        {
            long known = totals.Read - totals.Added;
            string ending = known > 0 ? $"; {known:N0} were there already." : ".";
            Terminal.Out.Line($"Added {Wording.Count(totals.Added, "result")}", ending);
        }

        if (totals.Mapped is { } mapped)
        {
            Terminal.Out.Line($"Mapped {Wording.Count(mapped, "test")}.");
        }
    }

    /// <summary>The CSV goes to <c>--out</c>, or else to standard output unless <c>--json</c> takes that.</summary>
    private void Export(ParseResult parsed, Workspace workspace)
    {
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        string? file = parsed.GetValue(_out);
        long rows = 0;
        if (file is not null)
        {
            rows = SaveCsv(store, file);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => store.Snapshot(() => WriteResults(json, store.Cycles())));
        }
        else if (file is null)
        {
            WriteCsv(store, Terminal.Out.Writer);
        }
        else
        {
            Terminal.Out.Line($"Wrote {Wording.Count(rows, "result")} to {file}.");
        }
    }

    /// <summary>Returns how many results it saved.</summary>
    private static long SaveCsv(HistoryStore store, string file)
    {
        long rows = 0;
        OutputFile.WriteText(file, text =>
        {
            rows = WriteCsv(store, text);
        });
        return rows;
    }

    /// <summary>Returns how many results it wrote.</summary>
    private static long WriteCsv(HistoryStore store, TextWriter output) =>
        store.Snapshot(() => HistoryCsv.Write(store.Cycles(), output, store.HasBranches));

    /// <summary>Returns true, because the work of a snapshot must have a result.</summary>
    private static bool WriteResults(Utf8JsonWriter json, IEnumerable<CycleResults> history)
    {
        IEnumerable<ResultRow> rows = history.SelectMany(
            results => results.Attempts,
            (results, attempt) => new ResultRow(results.Cycle, attempt)
        );
        json.WriteObjects("results", rows, row => WriteResult(json, row.Cycle, row.Attempt));
        return true;
    }

    private static void WriteResult(Utf8JsonWriter json, Cycle cycle, Attempt attempt)
    {
        json.WriteString("cycle", cycle.Name);
        json.WriteString("test", attempt.Test.Text);
        json.WriteString("outcome", HistoryCsv.Name(attempt.Outcome));
        json.WriteNumber("duration", attempt.Duration);
        json.WriteString("agent", attempt.Agent);
        json.WriteString("time", attempt.Time is { } time ? Timestamps.Format(time) : null);
        json.WriteString("commit", cycle.Commit);
        if (cycle.Branch is { } branch)
        {
            json.WriteString("branch", branch);
        }

        json.WriteNumber("retry", attempt.Retry);
        json.WriteNumber("part", attempt.Part);
    }

    private void Prune(ParseResult parsed, Workspace workspace)
    {
        int? keep = parsed.Integer(_keep, 0, int.MaxValue);
        TimeSpan? age = parsed.Duration(_olderThan);
        if (keep is null && age is null)
        {
            throw new InputException("prune needs to know what to keep", "give --keep N, --older-than TIME or both");
        }

        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        (long cycles, long results) = store.Write(writer => writer.Prune(keep ?? 0, DateTimeOffset.UtcNow - age));
        if (cycles > 0)
        {
            store.Compact();
            workspace.RefreshCheckpoints(store);
        }

        ShowRemoved(parsed, cycles, results);
    }

    private static void ShowRemoved(ParseResult parsed, long cycles, long results)
    {
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteNumber("cycles", cycles);
                json.WriteNumber("results", results);
            });
            return;
        }

        Terminal.Out.Line($"Removed {Wording.Count(cycles, "cycle")} with {Wording.Count(results, "result")}.");
    }

    private readonly record struct ResultRow(Cycle Cycle, Attempt Attempt);

    /// <summary>How many results were read from all the sources, and how many of them the store lacked.</summary>
    private sealed class Totals
    {
        /// <summary>Whether any source was one of results.</summary>
        public bool HasResults { get; init; } = true;

        /// <summary>How many tests an imported map has.</summary>
        public int? Mapped { get; set; }

        public long Read { get; private set; }

        public long Added { get; private set; }

        public void Add(long read, long added)
        {
            Read += read;
            Added += added;
        }
    }
}

using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class HistoryCommand : Command
{
    private readonly Argument<string[]> _tables = new("FILE")
    {
        Description = "History CSV files; - is standard input",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Argument<string[]> _stores = new("STORE")
    {
        Description = "Other history files, or PostgreSQL URLs",
        Arity = ArgumentArity.OneOrMore,
    };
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
        Add(
            new("import", CommonOptions.Describe("Add the results in CSV files.", "history import results.csv"))
            {
                _tables,
                RankingOptions.ChangeTable,
            },
            Import
        );
        Add(
            new("export", CommonOptions.Describe("Print all results as CSV.", "history export > history.csv")) { _out },
            Export
        );
        Add(
            new("merge", CommonOptions.Describe("Add the results in other stores.", "history merge lab-2.db"))
            {
                _stores,
            },
            Merge
        );
        Add(
            new("prune", CommonOptions.Describe("Remove old cycles.", "history prune --keep 500"))
            {
                _keep,
                _olderThan,
            },
            Prune
        );
    }

    private static void ReportAdded(ParseResult parsed, HistoryStore store, List<(long Read, long Added)> counts)
    {
        new Workspace(parsed).RefreshCheckpoints(store);
        (long read, long added) = (counts.Sum(count => count.Read), counts.Sum(count => count.Added));
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteNumber("read", read);
                json.WriteNumber("added", added);
            });
        }
        else
        {
            Terminal.Out.Line(
                $"Added {Wording.Count(added, "result")}",
                read > added ? $"; {read - added:N0} were there already." : "."
            );
        }
    }

    private void Add(Command command, Action<ParseResult, string> action)
    {
        command.Options.Add(CommonOptions.Config);
        command.Options.Add(CommonOptions.Store);
        command.SetAction(parsed => action(parsed, new Workspace(parsed).StorePath));
        Subcommands.Add(command);
    }

    private void Import(ParseResult parsed, string path)
    {
        using HistoryStore store = HistoryStore.Create(path);
        ReportAdded(
            parsed,
            store,
            store.Write(writer =>
            {
                List<(long, long)> counts =
                [
                    .. parsed
                        .GetRequiredValue(_tables)
                        .Select(file => writer.Import(HistoryCsv.Read(file, Terminal.Warn))),
                ];
                foreach (
                    IGrouping<string, string> files in RankingOptions
                        .ReadChangeTable(parsed)
                        ?.Where(files => writer.Has(files.Key))
                        ?? []
                )
                {
                    writer.AddChanges(new Cycle(files.Key), files);
                }

                return counts;
            })
        );
    }

    private void Merge(ParseResult parsed, string path)
    {
        string[] others = parsed.GetRequiredValue(_stores);
        static HistoryStore Existing(string name) =>
            HistoryStore.TryOpen(name)
            ?? throw (
                PostgresUrl.Names(name)
                    ? new InputException(new PostgresUrl(name).Shown, "this project has no history", "check its name")
                    : new InputException(name, "no such file", "name another history.db")
            );
        Array.ForEach(others, name => Existing(name).Dispose());
        using HistoryStore store = HistoryStore.Create(path);
        ReportAdded(
            parsed,
            store,
            store.Write(writer =>
                others
                    .Select(name =>
                    {
                        using HistoryStore other = Existing(name);
                        return writer.Merge(other);
                    })
                    .ToList()
            )
        );
    }

    private void Export(ParseResult parsed, string path)
    {
        using HistoryStore store = HistoryStore.Open(path);
        string? file = parsed.GetValue(_out);
        long rows = 0;
        if (file is not null)
        {
            OutputFile.WriteText(file, text => rows = store.Snapshot(() => HistoryCsv.Write(store.Cycles(), text)));
        }

        if (!parsed.GetValue(CommonOptions.Json))
        {
            if (file is null)
            {
                store.Snapshot(() => HistoryCsv.Write(store.Cycles(), Terminal.Out.Writer));
            }
            else
            {
                Terminal.Out.Line($"Wrote {Wording.Count(rows, "result")} to {file}.");
            }

            return;
        }

        Terminal.Json(json =>
            store.Snapshot(() =>
            {
                json.WriteObjects(
                    "results",
                    store
                        .Cycles()
                        .SelectMany(piece => piece.Attempts.Select(attempt => (piece.Cycle, Attempt: attempt))),
                    row =>
                    {
                        json.WriteString("cycle", row.Cycle.Name);
                        json.WriteString("test", row.Attempt.Test);
                        json.WriteString("outcome", HistoryCsv.Name(row.Attempt.Outcome));
                        json.WriteNumber("duration", row.Attempt.Duration);
                        json.WriteString("agent", row.Attempt.Agent);
                        json.WriteString("time", row.Attempt.Time is { } time ? Timestamps.Format(time) : null);
                        json.WriteString("commit", row.Cycle.Commit);
                        json.WriteNumber("retry", row.Attempt.Retry);
                        json.WriteNumber("part", row.Attempt.Part);
                    }
                );
                return true;
            })
        );
    }

    private void Prune(ParseResult parsed, string path)
    {
        (int? keep, TimeSpan? age) = (parsed.Integer(_keep, 0, int.MaxValue), parsed.Duration(_olderThan));
        if (keep is null && age is null)
        {
            throw new InputException("prune needs to know what to keep", "give --keep N, --older-than TIME or both");
        }

        using HistoryStore store = HistoryStore.Open(path);
        (long cycles, long attempts) = store.Write(writer => writer.Prune(keep ?? 0, DateTimeOffset.UtcNow - age));
        if (cycles > 0)
        {
            store.Compact();
            new Workspace(parsed).RefreshCheckpoints(store);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteNumber("cycles", cycles);
                json.WriteNumber("results", attempts);
            });
        }
        else
        {
            Terminal.Out.Line($"Removed {Wording.Count(cycles, "cycle")} with {Wording.Count(attempts, "result")}.");
        }
    }
}

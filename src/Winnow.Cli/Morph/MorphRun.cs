using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Metamorphic;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Cli.Morph;

/// <summary>Runs a campaign as the options say, and reports it even if it breaks off.</summary>
/// <param name="parsed">The command line.</param>
/// <param name="system">The arguments that name the system under test.</param>
/// <param name="stateName">Names the file of what is learned, unless an option does.</param>
/// <param name="cancel">Ends the campaign early.</param>
internal sealed class MorphRun(ParseResult parsed, string[] system, string stateName, CancellationToken cancel)
{
    private static readonly string[] Strategies = ["adaptive", "tetraband", "random", "exhaustive"];
    private static readonly Option<string> Strategy = CommonOptions.Text(
        "--strategy",
        string.Join('|', Strategies),
        "How trials are chosen [default: adaptive]"
    );
    private static readonly Option<string[]> Relations = new("--relations")
    {
        HelpName = "NAME[=FROM..TO],...",
        Description = "Only these relations, such as blur,rotate=-15..15",
    };
    private static readonly Option<string> Iterations = CommonOptions.Text(
        "--iterations",
        "N",
        "The most trials [default: 1000, unless there is a budget or all are tried]"
    );
    private static readonly Option<string> Budget = CommonOptions.Text(
        "--budget",
        "TIME",
        "Start no trial after this time"
    );
    private static readonly Option<bool> Shrink = new("--shrink")
    {
        Description = "After a violation, find the smallest parameter that breaks the source",
    };
    private static readonly Option<string> Gate = CommonOptions.Text(
        "--max-violation-rate",
        "SHARE",
        "Exit 1 if more of the trials than this, such as 5%, are violations"
    );
    private static readonly Option<string> Out = CommonOptions.Text(
        "--out",
        "DIR",
        "Where violations are saved [default: .winnow/findings]"
    );
    private static readonly Option<string> Keep = CommonOptions.Text(
        "--keep",
        "N",
        "How many violations of each relation are saved [default: 5]"
    );
    private static readonly Option<string> Junit = CommonOptions.Text("--junit", "FILE", "Save a JUnit report");
    private static readonly Option<string> State = CommonOptions.Text(
        "--state",
        "FILE",
        "Where what is learned is kept [default: under .winnow/morph]"
    );

    public static Option[] Options { get; } =
    [
        Strategy,
        Relations,
        Iterations,
        Budget,
        Shrink,
        Gate,
        Out,
        Keep,
        Junit,
        CommonOptions.Report,
        State,
        CommonOptions.Seed,
    ];

    public int Run<TInput, TOutput>(Subject<TInput, TOutput> subject)
    {
        double? gate = parsed.GetValue(Gate) is { } text ? Numbers.Share(text) ?? parsed.Number(Gate, 0, 1) : null;
        var options = new CampaignOptions
        {
            Strategy = Enum.Parse<Strategy>(parsed.Choice(Strategy, Strategies) ?? Strategies[0], ignoreCase: true),
            Iterations = parsed.Integer(Iterations, 1, int.MaxValue),
            Budget = parsed.Duration(Budget) is { } budget
                ? TimeSpan.FromTicks(Math.Max(1, (budget - Program.Clock.Elapsed).Ticks))
                : null,
            Seed = parsed.ReadSeed(),
            Shrink = parsed.GetValue(Shrink),
            StateFile = parsed.GetValue(State) ?? Path.Join(".winnow", "morph", $"{stateName}.json"),
        };
        var pairs = new SavedPairs(
            parsed.GetValue(Out) ?? Path.Join(".winnow", "findings"),
            parsed.Integer(Keep, 0, int.MaxValue) ?? 5,
            system
        );
        (Campaign<TInput, TOutput> whole, var progress, var skipped) = (
            subject.Campaign,
            new MorphProgress(options.Budget),
            new List<string>()
        );
        var search = new Search<TInput, TOutput>(
            new()
            {
                Sources = whole.Sources,
                System = whole.System,
                Context = whole.Context,
                Relations = Select(whole.Relations),
            },
            options
        )
        {
            Upcoming = subject.Prefetch,
            Found = (finding, trial) =>
                pairs.Add(
                    finding,
                    subject.Names[finding.Source],
                    $"{trial.SourceOutput} became {trial.FollowUpOutput}",
                    place => subject.Save(place, trial)
                ),
            Skipped = (source, error) =>
            {
                progress.Erase();
                Terminal.Warn($"skipped {error.Message}");
                skipped.Add(subject.Names[source]);
            },
        };
        search.Progressed = () => progress.Show(search.Ledger.Trials, search.Ledger.Violations, search.Limit);
        string? problem = Attempt(() => search.Run(cancel), () => search.Ledger.Trials > 0, progress)
            ?? (
                search.Ledger.Trials > 0
                    ? null
                    : throw new InputException(
                        "no source could be loaded, so nothing was tested",
                        "see the warnings above"
                    )
            );
        CampaignResult result = search.Ledger.Result();
        var view = new MorphView(result, subject.Names, pairs, skipped, gate, problem)
        {
            Model = subject.Model,
            SourceMap = subject.SourceMap?.Invoke(),
        };
        parsed.Save(Junit, report => OutputFile.Write(report, view.WriteJunit));
        parsed.Save(CommonOptions.Report, new MorphPage(result, subject.Names, pairs, problem).Save);
        view.Show(parsed.GetValue(CommonOptions.Json));
        return problem is not null ? ExitCode.Incomplete
            : view.OverGate ? ExitCode.TestsFailed
            : ExitCode.Done;
    }

    /// <summary>Why the campaign broke off, if it did.</summary>
    private string? Attempt(Action run, Func<bool> begun, MorphProgress progress)
    {
        try
        {
            run();
            cancel.ThrowIfCancellationRequested();
            return null;
        }
        catch (Exception error)
            when (error is RunnerException or OperationCanceledException or InputException or IOException && begun())
        {
            string problem = error is OperationCanceledException ? "interrupted" : error.Message;
            progress.Erase();
            Terminal.Error.Quote((error as RunnerException)?.Output);
            Terminal.Error.Line(("error: ", Tone.Bad), problem);
            return problem;
        }
        finally
        {
            progress.Erase();
        }
    }

    private IReadOnlyList<Relation<TInput, TOutput>> Select<TInput, TOutput>(
        IReadOnlyList<Relation<TInput, TOutput>> all
    ) => parsed.Values(Relations) is [_, ..] asked ? Array.ConvertAll(asked, text =>
            {
                string[] parts = text.Split('=', 2);
                Relation<TInput, TOutput> relation = all.FirstOrDefault(known => known.Shape.Name == parts[0])
                    ?? throw new InputException(
                        $"unknown relation {Wording.Quote(parts[0])}",
                        Wording.Suggest(parts[0], [.. all.Select(known => known.Shape.Name)])
                    );
                double[] ends =
                [
                    .. parts
                        .Skip(1)
                        .SelectMany(range => range.Split("..", 2))
                        .Select(end => Numbers.TryParse(end, out double value) ? value : double.NaN),
                ];
                return ends.Length == 0 ? relation
                    : Array.FindAll(relation.Shape.Parameters, parameter =>
                        parameter >= ends[0] && parameter <= ends[^1]
                    )
                        is [_, ..] kept
                        ? new(parts[0], kept, relation.Transform) { Holds = relation.Holds }
                    : throw new InputException(
                        $"{Wording.Quote(text)} selects no parameter",
                        relation.Shape.Parameters is []
                            ? "give the name alone"
                            : $"choose from {string.Join(' ', relation.Shape.Parameters)}"
                    );
            }) : all;
}

using System.CommandLine;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Metamorphic;
using Winnow.Model;
using Winnow.Text;
using Winnow.Vision.Tasks;

namespace Winnow.Cli.Morph;

/// <summary>Runs a campaign as the options say, and reports it even if it breaks off.</summary>
/// <param name="parsed">The command line.</param>
/// <param name="cancel">Ends the campaign early.</param>
internal sealed class MorphRun(ParseResult parsed, CancellationToken cancel)
{
    /// <summary>Gives the exit code.</summary>
    public int Run<TInput, TOutput>(Subject<TInput, TOutput> subject)
    {
        MorphOutcome outcome = Test(subject);
        Report(outcome);
        if (outcome.Problem is not null)
        {
            return ExitCode.Incomplete;
        }

        return outcome.OverGate ? ExitCode.TestsFailed : ExitCode.Done;
    }

    private static bool BreaksOff(Exception error) =>
        error is RunnerException or OperationCanceledException or InputException or IOException;

    private MorphOutcome Test<TInput, TOutput>(Subject<TInput, TOutput> subject)
    {
        double? gate = SearchOptions.ReadGate(parsed);
        CampaignOptions options = SearchOptions.ReadCampaignOptions(parsed);
        SavedPairs pairs = SearchOptions.ReadSavedPairs(parsed);
        var progress = new MorphProgress(options.Budget);
        var skipped = new List<string>();
        var search = new Search<TInput, TOutput>(WithChosenRelations(subject.Campaign), options, cancel)
        {
            Found = SavePair,
            Skipped = NoteSkipped,
        };
        search.Progressed = () => progress.Show(search.Log.Trials, search.Log.Violations, search.Limit);

        string? problem = RunSearch(search, progress);
        if (search.Log.Trials == 0)
        {
            throw new InputException("no source could be loaded, so nothing was tested", "see the warnings above");
        }

        SourceAnswers? answers = subject.Answers?.Invoke();
        if (answers?.Warning is { } warning)
        {
            Terminal.Warn(warning);
        }

        bool wouldPassGate = problem is null && search.Log.Violations <= gate * search.Log.Trials;
        if (answers?.Blindness is { } blindness && wouldPassGate)
        {
            problem = $"{blindness}, so the limit on violations says nothing";
            Terminal.Error.Line(("error: ", Tone.Bad), problem);
        }

        return new MorphOutcome(search.Log.Result(), subject.Names, pairs, skipped, gate, problem)
        {
            Model = subject.Model,
            Answers = answers,
        };

        void SavePair(Finding finding, Trial<TInput, TOutput> trial)
        {
            string change = subject.Describe(trial);
            pairs.Add(finding, subject.Names[finding.Source], change, folder => subject.Save(folder, trial));
        }

        void NoteSkipped(int source, InputException error)
        {
            progress.Erase();
            Terminal.Warn($"skipped {error.Message}");
            skipped.Add(subject.Names[source]);
        }
    }

    private Campaign<TInput, TOutput> WithChosenRelations<TInput, TOutput>(Campaign<TInput, TOutput> whole) =>
        new()
        {
            Sources = whole.Sources,
            LoadsAhead = whole.LoadsAhead,
            System = whole.System,
            Context = whole.Context,
            Prepare = whole.Prepare,
            Relations = RelationFilter.Select(whole.Relations, parsed.Values(SearchOptions.Relations)),
        };

    /// <summary>
    /// Says why the search broke off, if it did. Before the first trial there is nothing to report, so an error then
    /// passes through.
    /// </summary>
    private string? RunSearch<TInput, TOutput>(Search<TInput, TOutput> search, MorphProgress progress)
    {
        try
        {
            search.Run();
            cancel.ThrowIfCancellationRequested();
            return null;
        }
        catch (Exception error) when (BreaksOff(error) && search.Log.Trials > 0)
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

    private void Report(MorphOutcome outcome)
    {
        if (parsed.GetValue(SearchOptions.Junit) is { } junitPath)
        {
            OutputFile.Write(junitPath, new MorphJUnit(outcome).Write);
        }

        if (parsed.GetValue(CommonOptions.Report) is { } pagePath)
        {
            new MorphPage(outcome).Save(pagePath);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(new MorphJson(outcome).Write);
        }
        else
        {
            new MorphText(outcome, Terminal.Out).Show();
        }
    }
}

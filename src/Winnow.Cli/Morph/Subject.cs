using Winnow.Metamorphic;
using Winnow.Vision.Tasks;

namespace Winnow.Cli.Morph;

/// <summary>A campaign, and what the command needs to report on it.</summary>
/// <param name="Campaign">The campaign, with all its relations.</param>
/// <param name="Names">Each source's name.</param>
/// <param name="Save">Writes a trial's source and follow-up into a folder.</param>
internal sealed record Subject<TInput, TOutput>(
    Campaign<TInput, TOutput> Campaign,
    string[] Names,
    Func<string, Trial<TInput, TOutput>, PairFiles> Save
)
{
    /// <summary>Null if the system is a program.</summary>
    public ModelTask? Model { get; init; }

    /// <summary>Gives what a model made of the unchanged images, once the campaign has run.</summary>
    public Func<SourceAnswers>? Answers { get; init; }

    /// <summary>Says how a violation changed the answer.</summary>
    public Func<Trial<TInput, TOutput>, string> Describe { get; init; } =
        trial => $"{trial.SourceOutput} became {trial.FollowUpOutput}";
}

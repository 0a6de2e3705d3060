using Winnow.Text;

namespace Winnow.Vision.Tasks;

/// <summary>What a model made of the unchanged images.</summary>
/// <param name="Images">How many it was given.</param>
/// <param name="Oddity">What looks like wrong preparation, to follow "of so many images"; null if nothing does.</param>
internal sealed record SourceAnswers(int Images, string? Oddity)
{
    public const string FoundNothing = "the model found nothing in the unchanged images";

    /// <summary>With fewer images, any answers may be chance.</summary>
    private const int LeastImages = 10;

    /// <summary>The share that got their folder's class; null unless every folder names one.</summary>
    public double? Accuracy { get; init; }

    /// <summary>The mAP at an overlap of 0.5; null without annotations.</summary>
    public double? Map { get; init; }

    /// <summary>The mean share of an image that its mask marks; null for other models.</summary>
    public double? Marked { get; init; }

    /// <summary>
    /// Why little could break, whatever the change; null if it could. One image alone is a finding's reproduction.
    /// </summary>
    public string? Blindness
    {
        get => Images > 1 ? field : null;
        init;
    }

    /// <summary>Whichever of those figures there is, in words.</summary>
    public string? Score =>
        (Accuracy, Map, Marked) switch
        {
            (not null, _, _) => $"an accuracy of {Wording.Percent(Accuracy)}",
            (_, not null, _) => $"an mAP of {Map:0.000} at IoU 0.5",
            (_, _, not null) => $"masks over {Wording.Percent(Marked)} of their area",
            _ => null,
        };

    public string? Warning =>
        Oddity is not null && Images >= LeastImages
            ? $"of {Images:N0} unchanged images, {Oddity}; check --scaling, --channels and --resize"
            : null;
}

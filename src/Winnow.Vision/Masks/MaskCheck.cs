using Winnow.Vision.Images;
using Winnow.Vision.Models;
using Winnow.Vision.Tasks;

namespace Winnow.Vision.Masks;

/// <summary>Runs a segmentation model, and keeps its answers for the unchanged images.</summary>
internal sealed class MaskCheck(ModelTask task, MaskReader reader)
{
    /// <summary>This share of masks with nothing in them is as suspect as all.</summary>
    private const double NearlyAll = 0.9;

    /// <summary>By file. Its first picture is the source.</summary>
    private readonly Dictionary<string, Mask> _sources = [];

    public SourceAnswers Answers()
    {
        int uniform = _sources.Values.Count(mask => mask.IsUniform);
        string? oddity =
            uniform >= NearlyAll * _sources.Count ? $"{uniform:N0} get a mask of one class throughout" : null;
        return new SourceAnswers(_sources.Count, oddity)
        {
            Marked = _sources.Values.Average(mask => mask.Marked),
            Blindness = uniform == _sources.Count ? SourceAnswers.FoundNothing : null,
        };
    }

    public Mask Run(Picture picture)
    {
        Tensor output = task.Run(picture)[0];
        if (reader.IsAmbiguous(output))
        {
            throw task.Unreadable(picture, "gives a pixel no class or several", "wrap the model in a program");
        }

        Mask mask = reader.Read(output, task.Feed.Shape, task.Feed.PlaceOf(picture))
            ?? throw task.Unreadable(
                picture,
                "is not a map of labels",
                "if it has levels up to 255, give --preset matte"
            );
        _sources.TryAdd(picture.File, mask);
        return mask;
    }
}

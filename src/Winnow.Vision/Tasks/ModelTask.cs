using System.Numerics.Tensors;
using Winnow.Vision.Images;
using Winnow.Vision.Models;
using Tensor = Winnow.Vision.Models.Tensor;

namespace Winnow.Vision.Tasks;

/// <summary>What a model is taken to be, and how it is fed.</summary>
/// <param name="Preset">Its kind.</param>
/// <param name="Feed">Its preparation.</param>
/// <param name="Reader">How its outputs are read.</param>
/// <param name="Classes">Its classes' names, if known.</param>
internal sealed record ModelTask(Preset Preset, Feed Feed, IOutputReader Reader, string[]? Classes)
{
    private readonly string[] _outputs = Array.ConvertAll(Reader.Outputs, output => output.Name);

    /// <summary>How often the model has run on a source or a follow-up.</summary>
    public int Inferences { get; private set; }

    public string OutputWords => string.Join(", ", Reader.Outputs.AsEnumerable());

    public string PreparationWords
    {
        get
        {
            Preparation preparation = Feed.Preparation;
            string order = preparation.Bgr ? "BGR" : "RGB";
            string colours = Feed.Shape.Channels == 1 ? "grey" : order;
            string fit = preparation.Fit switch
            {
                Fit.Stretch => "stretched",
                Fit.Letterbox => "letterboxed",
                _ => "letterboxed at the top left",
            };
            return $"{Feed.Shape}, {colours}, {fit}, scaling {preparation.Scaling.Name}";
        }
    }

    /// <summary>The picture with the model's outputs attached, for <see cref="Run"/>. Any thread may call it.</summary>
    public Picture RunAhead(Picture picture)
    {
        try
        {
            return picture with { Attachment = Feed.Run(picture, _outputs) };
        }
        catch (InputException)
        {
            // Here the model's fault would pass for the image's. It comes up again in the picture's turn.
            return picture;
        }
    }

    public Tensor[] Run(Picture picture)
    {
        Inferences++;
        Tensor[] outputs = picture.Attachment as Tensor[] ?? Feed.Run(picture, _outputs);
        return Array.Exists(outputs, output => TensorPrimitives.IsNaNAny<float>(output.Values))
            ? throw Unreadable(picture, "holds NaN", "check --scaling")
            : outputs;
    }

    public InputException Unreadable(Picture picture, string fault, string remedy) =>
        new(Feed.Model.Path, $"the output for {picture.File} {fault}", remedy);

    public string NameOf(int category) => Classes?.ElementAtOrDefault(category) ?? $"class {category}";
}

using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;
using Winnow.Vision.Images;
using Element = Microsoft.ML.OnnxRuntime.Tensors.TensorElementType;

namespace Winnow.Vision.Models;

/// <summary>Feeds pictures to a model, prepared in one way. Several threads may use it at once.</summary>
internal sealed class Feed
{
    /// <summary>Inputs are megabytes each, so their memory is used again.</summary>
    private readonly ConcurrentStack<Input> _spare = [];

    /// <exception cref="InputException">The model does not take such an image.</exception>
    public Feed(OnnxModel model, Preparation preparation)
    {
        Model = model;
        Preparation = preparation;
        Element type = model.Input.ElementDataType;
        bool isKnownType = type is Element.Float or Element.Float16 or Element.UInt8;
        Shape = InputShape.Choose(model.Input.Dimensions, preparation) with
        {
            Type = isKnownType ? type : Element.Float,
        };
        if (!isKnownType || !Shape.Fits(model.Input.Dimensions))
        {
            string takes = InputShape.Describe(type, model.Input.Dimensions.Select(side => (long)side));
            throw new InputException(
                model.Path,
                $"the model takes {takes}, and an image is {Shape}",
                "check --size and --layout, or wrap the model in a program"
            );
        }

        if (type == Element.UInt8 && preparation.Scaling != Scaling.Bytes)
        {
            throw new InputException(model.Path, "the model takes bytes, which are not scaled", "leave out --scaling");
        }
    }

    public OnnxModel Model { get; }

    public Preparation Preparation { get; }

    public InputShape Shape { get; }

    public Placement PlaceOf(Picture picture) => Placement.Of(picture, Shape, Preparation.Fit);

    public Tensor[] Run(Picture picture, params string[] outputs)
    {
        Input input = Fill(picture);
        Tensor[] tensors = Model.Run(input.Typed, Shape, outputs);
        _spare.Push(input);
        return tensors;
    }

    private Input Fill(Picture picture)
    {
        Input input = _spare.TryPop(out Input? spare) ? spare : NewInput();
        Preparation.Fill(picture, Shape, input.Numbers);
        for (int start = Shape.Length; start < input.Numbers.Length; start += Shape.Length)
        {
            Array.Copy(input.Numbers, 0, input.Numbers, start, Shape.Length);
        }

        if (input.Typed is Float16[] halves)
        {
            TensorPrimitives.ConvertToHalf(input.Numbers, MemoryMarshal.Cast<Float16, Half>(halves.AsSpan()));
        }
        else if (input.Typed is byte[] bytes)
        {
            TensorPrimitives.Round<float>(input.Numbers, input.Numbers);
            TensorPrimitives.ConvertSaturating<float, byte>(input.Numbers, bytes);
        }

        return input;
    }

    private Input NewInput()
    {
        float[] numbers = new float[Shape.Length * (Shape.Batch ?? 1)];
        Array typed = Shape.Type switch
        {
            Element.Float16 => new Float16[numbers.Length],
            Element.UInt8 => new byte[numbers.Length],
            _ => numbers,
        };
        return new Input(numbers, typed);
    }

    /// <param name="Numbers">A copy of the image for each place in the batch.</param>
    /// <param name="Typed">The same in the model's type.</param>
    private sealed record Input(float[] Numbers, Array Typed);
}

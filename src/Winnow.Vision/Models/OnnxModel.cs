using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;
using Element = Microsoft.ML.OnnxRuntime.Tensors.TensorElementType;

namespace Winnow.Vision.Models;

/// <summary>An ONNX model with one input, which is a tensor. Several threads may run it at once.</summary>
internal sealed class OnnxModel : IDisposable
{
    private const OrtLoggingLevel LogLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL;

    private static readonly Element[] Fractions = [Element.Float, Element.Float16, Element.Double];
    private static readonly Element[] Wholes = [Element.UInt8, Element.Int8, Element.Int32, Element.Int64];

    private readonly InferenceSession _session;
    private readonly RunOptions _runOptions;
    private readonly Lanes _lanes = new();

    static OnnxModel() => OnnxTelemetry.Disable();

    public OnnxModel(string path)
    {
        Path = path;
        _session = OpenSession();
        if (_session.InputNames is not [string name] || !_session.InputMetadata[name].IsTensor)
        {
            string takes = string.Join(", ", _session.InputNames);
            _session.Dispose();
            throw new InputException(
                path,
                $"the model takes {takes}, and not one image",
                "wrap the model in a program"
            );
        }

        Input = _session.InputMetadata[name];
        Outputs = [.. _session.OutputNames.Where(output => HoldsNumbers(_session.OutputMetadata[output]))];
        Metadata = _session.ModelMetadata.CustomMetadataMap;
        _runOptions = new RunOptions { LogSeverityLevel = LogLevel };
    }

    public string Path { get; }

    public NodeMetadata Input { get; }

    /// <summary>The names of the outputs that are tensors of numbers, or maps of bool.</summary>
    public string[] Outputs { get; }

    /// <summary>Whether an output lists several labels for an image.</summary>
    public bool HasLabelList =>
        Outputs
            .Select(name => _session.OutputMetadata[name])
            .Any(output =>
                output.ElementDataType is Element.Int32 or Element.Int64 && output.Dimensions is [_, .., not 1]
            );

    /// <summary>What its exporter noted in it.</summary>
    public Dictionary<string, string> Metadata { get; }

    /// <summary>For how long it has been running on any image.</summary>
    public TimeSpan InferenceTime => _lanes.BusyTime;

    /// <param name="input">The numbers, of the shape's type.</param>
    /// <param name="shape">Their shape.</param>
    /// <param name="outputs">Which outputs to give.</param>
    public Tensor[] Run(Array input, InputShape shape, string[] outputs)
    {
        using OrtValue value = input switch
        {
            byte[] bytes => OrtValue.CreateTensorValueFromMemory(bytes, shape.Dimensions),
            Float16[] halves => OrtValue.CreateTensorValueFromMemory(halves, shape.Dimensions),
            _ => OrtValue.CreateTensorValueFromMemory((float[])input, shape.Dimensions),
        };
        using IDisposableReadOnlyCollection<OrtValue> results = Infer(value, shape, outputs);
        return [.. outputs.Select((name, place) => Read(name, results[place], shape.Batch ?? 1))];
    }

    public void Dispose()
    {
        _lanes.Dispose();
        _runOptions.Dispose();
        _session.Dispose();
    }

    private static bool HoldsNumbers(NodeMetadata output) =>
        output.IsTensor
        && (Fractions.Contains(output.ElementDataType) || Wholes.Contains(output.ElementDataType) || MayBeMask(output));

    /// <summary>Flags beside a model's answer are no rival to it. An unknown shape has no dimensions.</summary>
    private static bool MayBeMask(NodeMetadata output) =>
        output.ElementDataType == Element.Bool && output.Dimensions is [] or [_, _, _, ..];

    private static void Convert(OrtValue value, Element type, Span<float> numbers)
    {
        int length = numbers.Length;
        Span<byte> raw = value.GetTensorMutableRawData();
        switch (type)
        {
            case Element.Float:
                MemoryMarshal.Cast<byte, float>(raw)[..length].CopyTo(numbers);
                break;
            case Element.Float16:
                TensorPrimitives.ConvertToSingle(MemoryMarshal.Cast<byte, Half>(raw)[..length], numbers);
                break;
            case Element.Double:
                TensorPrimitives.ConvertTruncating<double, float>(
                    MemoryMarshal.Cast<byte, double>(raw)[..length],
                    numbers
                );
                break;
            case Element.UInt8 or Element.Bool:
                TensorPrimitives.ConvertTruncating<byte, float>(raw[..length], numbers);
                break;
            case Element.Int8:
                TensorPrimitives.ConvertTruncating<sbyte, float>(
                    MemoryMarshal.Cast<byte, sbyte>(raw)[..length],
                    numbers
                );
                break;
            case Element.Int32:
                TensorPrimitives.ConvertTruncating<int, float>(MemoryMarshal.Cast<byte, int>(raw)[..length], numbers);
                break;
            default:
                TensorPrimitives.ConvertTruncating<long, float>(MemoryMarshal.Cast<byte, long>(raw)[..length], numbers);
                break;
        }
    }

    private static Tensor Read(string name, OrtValue value, int batch)
    {
        OrtTensorTypeAndShapeInfo info = value.GetTensorTypeAndShape();
        int[] shape = Array.ConvertAll(info.Shape, side => (int)side);
        if (shape is [int first, ..] && first % batch == 0)
        {
            shape[0] = first / batch;
        }

        int length = shape.Aggregate(1, (product, side) => product * side);
        float[] numbers = GC.AllocateUninitializedArray<float>(length);
        Convert(value, info.ElementDataType, numbers);
        return new Tensor(name, shape, numbers, IsWhole: !Fractions.Contains(info.ElementDataType))
        {
            IsBool = info.ElementDataType == Element.Bool,
            IsBytes = info.ElementDataType is Element.UInt8 or Element.Int8,
        };
    }

    private InferenceSession OpenSession()
    {
        if (!File.Exists(Path))
        {
            throw new InputException(Path, "there is no such file", "check the path");
        }

        using var options = new SessionOptions { LogSeverityLevel = LogLevel, IntraOpNumThreads = Lanes.ThreadsEach };
        try
        {
            return new InferenceSession(Path, options);
        }
        catch (OnnxRuntimeException error)
        {
            throw Unusable("this is not a usable ONNX model", error);
        }
    }

    private IDisposableReadOnlyCollection<OrtValue> Infer(OrtValue input, InputShape shape, string[] outputs)
    {
        _lanes.Enter();
        try
        {
            return _session.Run(_runOptions, _session.InputNames, [input], outputs);
        }
        catch (OnnxRuntimeException error)
        {
            throw Unusable($"the model fails on an image of {shape.Width}x{shape.Height}", error);
        }
        finally
        {
            _lanes.Leave();
        }
    }

    private InputException Unusable(string cause, OnnxRuntimeException error) =>
        new(Path, $"{cause}: {error.Message.Trim()}", "check the file, --preset and --size");
}

using System.Diagnostics;
using Microsoft.ML.OnnxRuntime;
using Winnow.Vision.Images;

namespace Winnow.Vision.Models;

/// <summary>An ONNX model that takes one image, and whose first output is numbers.</summary>
internal sealed class OnnxModel : IDisposable
{
    private const OrtLoggingLevel LogLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL;

    private readonly InferenceSession _session;
    private readonly RunOptions _runOptions;
    private readonly Preparation _preparation;
    private readonly InputShape _shape;

    /// <summary>The memory behind <see cref="_input"/>, which each image overwrites.</summary>
    private readonly float[] _tensor;

    private readonly OrtValue _input;

    static OnnxModel() => OnnxTelemetry.Disable();

    public OnnxModel(string path, Preparation preparation)
    {
        Path = path;
        _preparation = preparation;
        _session = OpenSession();

        NodeMetadata? input = OnlyTensorInput();
        _shape = InputShape.Choose(input?.Dimensions ?? [], preparation);
        if (input is null || input.ElementType != typeof(float) || !_shape.Fits(input.Dimensions))
        {
            string takes = input is null ? $"{_session.InputNames.Count} inputs" : Describe(input);
            _session.Dispose();
            throw new InputException(
                path,
                $"the model takes {takes}, and an image is float [{string.Join(',', _shape.Dimensions)}]",
                "check --size and --layout, or wrap the model in a program"
            );
        }

        _tensor = new float[_shape.Length];
        _input = OrtValue.CreateTensorValueFromMemory(_tensor, _shape.Dimensions);
        _runOptions = new RunOptions { LogSeverityLevel = LogLevel };
    }

    public string Path { get; }

    public int Width => _shape.Width;

    public int Height => _shape.Height;

    /// <summary>The time spent inside the model.</summary>
    public Stopwatch Clock { get; } = new();

    public int Inferences { get; private set; }

    /// <summary>Runs the model on a picture. Its output lasts only while <paramref name="read"/> runs.</summary>
    public T Run<T>(Picture picture, Func<ReadOnlySpan<float>, T> read)
    {
        _preparation.Fill(picture, _shape, _tensor);
        string outputName = _session.OutputNames[0];

        Inferences++;
        Clock.Start();
        using IDisposableReadOnlyCollection<OrtValue> outputs = Infer(outputName);
        Clock.Stop();

        if (!outputs[0].IsTensor || _session.OutputMetadata[outputName].ElementType != typeof(float))
        {
            throw new InputException(
                Path,
                "the model's first output is not a float tensor",
                "wrap the model in a program"
            );
        }

        return read(outputs[0].GetTensorDataAsSpan<float>());
    }

    public void Dispose()
    {
        _input.Dispose();
        _runOptions.Dispose();
        _session.Dispose();
    }

    /// <summary>As in "float [any,3,224,224]".</summary>
    private static string Describe(NodeMetadata input)
    {
        string type = input.ElementDataType.ToString().ToLowerInvariant();
        IEnumerable<string> sides = input.Dimensions.Select(side => side > 0 ? $"{side}" : "any");
        return $"{type} [{string.Join(',', sides)}]";
    }

    private InferenceSession OpenSession()
    {
        if (!File.Exists(Path))
        {
            throw new InputException(Path, "there is no such file", "check the path");
        }

        using var options = new SessionOptions { LogSeverityLevel = LogLevel };
        try
        {
            return new InferenceSession(Path, options);
        }
        catch (OnnxRuntimeException error)
        {
            throw Unusable("this is not a usable ONNX model", error);
        }
    }

    /// <summary>Null unless the model has one input, and that is a tensor.</summary>
    private NodeMetadata? OnlyTensorInput()
    {
        if (_session.InputNames is not [string name])
        {
            return null;
        }

        NodeMetadata input = _session.InputMetadata[name];
        return input.IsTensor ? input : null;
    }

    private IDisposableReadOnlyCollection<OrtValue> Infer(string outputName)
    {
        try
        {
            return _session.Run(_runOptions, _session.InputNames, [_input], [outputName]);
        }
        catch (OnnxRuntimeException error)
        {
            throw Unusable($"the model fails on an image of {Width}x{Height}", error);
        }
    }

    private InputException Unusable(string cause, OnnxRuntimeException error) =>
        new(Path, $"{cause}: {error.Message.Trim()}", "check the file, --preset and --size");
}

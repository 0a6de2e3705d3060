using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;
using Winnow.Vision.Images;

namespace Winnow.Vision.Models;

/// <summary>An ONNX model that takes one image, and whose first output is numbers.</summary>
internal sealed class OnnxModel : IDisposable
{
    private readonly InferenceSession _session;
    private readonly RunOptions _run;
    private readonly Preparation _preparation;
    private readonly bool _channelsLast;
    private readonly float[] _tensor;
    private readonly OrtValue _input;

    static OnnxModel()
    {
        // ONNX Runtime uploads telemetry unless this is set before it loads, and on Unix native code does not see what .NET sets.
        Environment.SetEnvironmentVariable("ORT_DISABLE_TELEMETRY", "1");
        _ = OperatingSystem.IsWindows() ? 0 : SetVariable([.. "ORT_DISABLE_TELEMETRY\0"u8], [.. "1\0"u8], 1);
        OrtEnv.Instance().DisableTelemetryEvents();
    }

    public OnnxModel(string path, Preparation preparation)
    {
        (Path, _preparation) = (path, preparation);
        using var options = new SessionOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        _session = File.Exists(path)
            ? Guarded("this is not a usable ONNX model", () => new InferenceSession(path, options))
            : throw new InputException(path, "there is no such file", "check the path");
        NodeMetadata? input =
            _session.InputNames is [string name] && _session.InputMetadata[name] is { IsTensor: true } only
                ? only
                : null;
        int[] shape = input?.Dimensions ?? [];
        _channelsLast = preparation.ChannelsLast ?? shape is [_, not 3, _, 3];
        (int width, int height) =
            shape.Length < 4 ? default
            : _channelsLast ? (shape[2], shape[1])
            : (shape[3], shape[2]);
        (Width, Height) = preparation.Size
            ?? (width > 0 ? width : preparation.UsualSize, height > 0 ? height : preparation.UsualSize);
        long[] given = _channelsLast ? [1, Height, Width, 3] : [1, 3, Height, Width];
        if (
            input?.ElementType != typeof(float)
            || shape.Length != 4
            || shape.Zip(given).Any(side => side.First > 0 && side.First != side.Second)
        )
        {
            string takes = input is null
                ? $"{_session.InputNames.Count} inputs"
                : $"{input.ElementDataType.ToString().ToLowerInvariant()} [{string.Join(',', shape.Select(side => side > 0 ? $"{side}" : "any"))}]";
            _session.Dispose();
            throw new InputException(
                path,
                $"the model takes {takes}, and an image is float [{string.Join(',', given)}]",
                "check --size and --layout, or wrap the model in a program"
            );
        }

        _tensor = new float[3 * Width * Height];
        (_input, _run) = (
            OrtValue.CreateTensorValueFromMemory(_tensor, given),
            new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL }
        );
    }

    public string Path { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The time spent inside the model.</summary>
    public Stopwatch Clock { get; } = new();

    public int Inferences { get; private set; }

    public T Run<T>(Picture picture, Func<ReadOnlySpan<float>, T> read)
    {
        _preparation.Fill(picture, Width, Height, _channelsLast, _tensor);
        Inferences++;
        Clock.Start();
        using IDisposableReadOnlyCollection<OrtValue> outputs = Guarded(
            $"the model fails on an image of {Width}x{Height}",
            () => _session.Run(_run, _session.InputNames, [_input], [_session.OutputNames[0]])
        );
        Clock.Stop();
        return outputs[0].IsTensor && _session.OutputMetadata[_session.OutputNames[0]].ElementType == typeof(float)
            ? read(outputs[0].GetTensorDataAsSpan<float>())
            : throw new InputException(
                Path,
                "the model's first output is not a float tensor",
                "wrap the model in a program"
            );
    }

    public void Dispose() => Array.ForEach<IDisposable>([_input, _run, _session], owned => owned.Dispose());

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetVariable(byte[] name, byte[] value, int overwrite);

    private T Guarded<T>(string cause, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException(Path, $"{cause}: {error.Message.Trim()}", "check the file, --preset and --size");
        }
    }
}

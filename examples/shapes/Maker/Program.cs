// Draws shapes, trains a linear classifier on them, and writes it and 30 unseen images:
//   dotnet run --project examples/shapes/Maker -- examples/shapes
using System.Runtime.InteropServices;
using Google.Protobuf;
using SkiaSharp;

const int Side = 24;
const int Inputs = 3 * Side * Side;
string[] shapes = ["circle", "square", "triangle"];
var random = new Random(1);
float[] weights = new float[shapes.Length * Inputs];
for (int step = 0; step < 30_000; step++)
{
    using SKBitmap image = Draw(step % 3);
    float[] input = Normalise(image.Pixels);
    double[] odds =
    [
        .. shapes.Select(
            (_, shape) => Math.Exp(input.Select((value, i) => value * weights[(shape * Inputs) + i]).Sum())
        ),
    ];
    double[] errors = [.. odds.Select((odd, shape) => (odd / odds.Sum()) - (shape == step % 3 ? 1 : 0))];
    for (int i = 0; i < weights.Length; i++)
    {
        weights[i] -= (float)(0.0005 * errors[i / Inputs] * input[i % Inputs]);
    }
}

Directory.CreateDirectory(Path.Join(args[0], "images"));
for (int number = 0; number < 30; number++)
{
    using SKBitmap image = Draw(number % 3);
    using SKData png = image.Encode(SKEncodedImageFormat.Png, 100);
    File.WriteAllBytes(Path.Join(args[0], "images", $"{shapes[number % 3]}-{number / 3}.png"), png.ToArray());
}

// The numbers are the fields of onnx.proto: a graph of Flatten and Gemm, at opset 13.
File.WriteAllBytes(
    Path.Join(args[0], "shapes.onnx"),
    Message(
        (1, 8),
        (8, Message((2, 13))),
        (
            7,
            Message(
                (1, Message((1, "image"), (2, "flat"), (4, "Flatten"))),
                (
                    1,
                    Message(
                        (1, "flat"),
                        (1, "weights"),
                        (2, "scores"),
                        (4, "Gemm"),
                        (5, Message((1, "transB"), (3, 1), (20, 2)))
                    )
                ),
                (2, "shapes"),
                (
                    5,
                    Message(
                        (1, shapes.Length),
                        (1, Inputs),
                        (2, 1),
                        (8, "weights"),
                        (9, MemoryMarshal.AsBytes(weights.AsSpan()).ToArray())
                    )
                ),
                (11, Tensor("image", 1, 3, Side, Side)),
                (12, Tensor("scores", 1, shapes.Length))
            )
        )
    )
);

SKBitmap Draw(int shape)
{
    SKColor Colour(int least) =>
        new(
            (byte)random.Next(least, least + 90),
            (byte)random.Next(least, least + 90),
            (byte)random.Next(least, least + 90)
        );
    var image = new SKBitmap(Side, Side, isOpaque: true);
    using var canvas = new SKCanvas(image);
    using var paint = new SKPaint { Color = Colour(160), IsAntialias = true };
    canvas.Clear(Colour(0));
    canvas.Translate(11 + (2 * random.NextSingle()), 11 + (2 * random.NextSingle()));
    canvas.Scale(7 + (2 * random.NextSingle()));
    using SKPath path = SKPath.ParseSvgPathData(
        shape switch
        {
            0 => "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0 -1 0",
            1 => "M-.9 -.9H.9V.9H-.9Z",
            _ => "M0 -1L1 1H-1Z",
        }
    );
    canvas.DrawPath(path, paint);
    return image;
}

static float[] Normalise(SKColor[] pixels) =>
    [
        .. pixels.Select(p => ((p.Red / 255f) - 0.485f) / 0.229f),
        .. pixels.Select(p => ((p.Green / 255f) - 0.456f) / 0.224f),
        .. pixels.Select(p => ((p.Blue / 255f) - 0.406f) / 0.225f),
    ];

static byte[] Tensor(string name, params int[] sides) =>
    Message(
        (1, name),
        (2, Message((1, Message((1, 1), (2, Message([.. sides.Select(side => (1, (object)Message((1, side))))]))))))
    );

static byte[] Message(params (int Field, object Value)[] fields)
{
    using var bytes = new MemoryStream();
    using var writer = new CodedOutputStream(bytes);
    foreach ((int field, object value) in fields)
    {
        writer.WriteTag(field, value is int ? WireFormat.WireType.Varint : WireFormat.WireType.LengthDelimited);
        if (value is int number)
        {
            writer.WriteInt32(number);
        }
        else
        {
            writer.WriteBytes(
                value is string text ? ByteString.CopyFromUtf8(text) : ByteString.CopyFrom((byte[])value)
            );
        }
    }

    writer.Flush();
    return bytes.ToArray();
}

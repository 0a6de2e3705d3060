// Draws shapes, trains a linear classifier on them, and writes it and 30 unseen images:
//   dotnet run --project examples/shapes/Maker -- examples/shapes
using Maker;
using SkiaSharp;

const int TrainingImages = 30_000;
const int SavedImages = 30;

string folder = args[0];
int kinds = Painter.Shapes.Length;
var painter = new Painter(new Random(1));

var classifier = new LinearClassifier(kinds, Painter.Side);
for (int step = 0; step < TrainingImages; step++)
{
    int shape = step % kinds;
    using SKBitmap image = painter.Draw(shape);
    classifier.Train(image, shape);
}

Directory.CreateDirectory(Path.Join(folder, "images"));
for (int number = 0; number < SavedImages; number++)
{
    int shape = number % kinds;
    using SKBitmap image = painter.Draw(shape);
    using SKData png = image.Encode(SKEncodedImageFormat.Png, quality: 100);
    string name = $"{Painter.Shapes[shape]}-{number / kinds}.png";
    File.WriteAllBytes(Path.Join(folder, "images", name), png.ToArray());
}

File.WriteAllBytes(Path.Join(folder, "shapes.onnx"), Onnx.Model(classifier.Weights, kinds, Painter.Side));

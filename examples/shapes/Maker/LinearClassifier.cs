using SkiaSharp;

namespace Maker;

/// <summary>Softmax regression on the pixels of a square image, trained by stochastic gradient descent.</summary>
internal sealed class LinearClassifier(int classes, int side)
{
    public const int Channels = 3;

    private const double LearningRate = 0.0005;

    /// <summary>A row for each class, with a weight for each input.</summary>
    public float[] Weights { get; } = new float[classes * Channels * side * side];

    public void Train(SKBitmap image, int rightClass)
    {
        float[] input = Normalise(image.Pixels);
        double[] odds = [.. Enumerable.Range(0, classes).Select(row => Math.Exp(Score(row, input)))];
        double allOdds = odds.Sum();
        for (int row = 0; row < classes; row++)
        {
            double target = row == rightClass ? 1 : 0;
            double error = (odds[row] / allOdds) - target;
            for (int i = 0; i < input.Length; i++)
            {
                Weights[(row * input.Length) + i] -= (float)(LearningRate * error * input[i]);
            }
        }
    }

    /// <summary>A plane for each channel, scaled by ImageNet's mean and deviation, as winnow's preset does.</summary>
    private static float[] Normalise(SKColor[] pixels) =>
        [
            .. pixels.Select(pixel => Scale(pixel.Red, mean: 0.485f, deviation: 0.229f)),
            .. pixels.Select(pixel => Scale(pixel.Green, mean: 0.456f, deviation: 0.224f)),
            .. pixels.Select(pixel => Scale(pixel.Blue, mean: 0.406f, deviation: 0.225f)),
        ];

    private static float Scale(byte level, float mean, float deviation) => ((level / 255f) - mean) / deviation;

    private float Score(int row, float[] input) =>
        input.Select((value, i) => value * Weights[(row * input.Length) + i]).Sum();
}

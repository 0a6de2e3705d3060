using System.Numerics.Tensors;

namespace Winnow.Metamorphic.Strategies;

/// <summary>A network with one layer of 16 tanh units, trained online by AdaGrad on squared error. Its first input is the constant.</summary>
internal sealed class Perceptron(Knowledge knowledge, string name, int inputs, int outputs, int seed)
{
    private const int Units = 16;
    private const double Rate = 0.05;

    private readonly double[] _weights = knowledge.Numbers(
        $"{name}/weights",
        (Units * inputs) + (outputs * (Units + 1)),
        at => SeededRandom.For(seed, (ulong)at).Normal() * (at < Units * inputs ? 0.5 : 0.01)
    );
    private readonly double[] _squares = knowledge.Numbers(
        $"{name}/squares",
        (Units * inputs) + (outputs * (Units + 1))
    );

    public double[] Predict(double[] input) => Outputs(Hidden(input));

    public void Train(double[] input, double[] targets)
    {
        double[] hidden = Hidden(input);
        (double[] predicted, double[] blame) = (Outputs(hidden), new double[Units + 1]);
        for (int output = 0; output < outputs; output++)
        {
            double error = predicted[output] - targets[output];
            TensorPrimitives.MultiplyAdd<double>(_weights.AsSpan(Start(output), Units + 1), error, blame, blame);
            Step(Start(output), hidden, error);
        }

        for (int unit = 0; unit < Units; unit++)
        {
            Step(unit * inputs, input, blame[unit] * (1 - (hidden[unit] * hidden[unit])));
        }
    }

    private int Start(int output) => (Units * inputs) + (output * (Units + 1));

    private double[] Hidden(double[] input) =>
        [
            .. Enumerable
                .Range(0, Units)
                .Select(unit => Math.Tanh(TensorPrimitives.Dot<double>(_weights.AsSpan(unit * inputs, inputs), input))),
            1,
        ];

    private double[] Outputs(double[] hidden) =>
        [
            .. Enumerable
                .Range(0, outputs)
                .Select(output => TensorPrimitives.Dot<double>(_weights.AsSpan(Start(output), Units + 1), hidden)),
        ];

    private void Step(int start, double[] signal, double error)
    {
        for (int i = 0; i < signal.Length; i++)
        {
            // The sum forgets slowly, so that learning never stops.
            double gradient = error * signal[i];
            _squares[start + i] = (0.999 * _squares[start + i]) + (gradient * gradient);
            _weights[start + i] -= Rate * gradient / Math.Sqrt(_squares[start + i] + 1e-8);
        }
    }
}

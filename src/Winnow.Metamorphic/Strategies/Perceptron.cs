using System.Numerics.Tensors;

namespace Winnow.Metamorphic.Strategies;

/// <summary>
/// A network with one hidden layer of tanh units and linear outputs, trained online by AdaGrad on squared error. Its
/// first input is the constant. One array holds the weights: those into each hidden unit, then those into each output.
/// </summary>
internal sealed class Perceptron
{
    /// <summary>As in Spieker and Gotlieb's paper.</summary>
    private const int HiddenUnits = 16;

    /// <summary>An output sees the hidden units, and then a constant.</summary>
    private const int HiddenWidth = HiddenUnits + 1;

    private const double LearningRate = 0.05;

    // The standard deviations of the first weights.
    private const double HiddenDeviation = 0.5;
    private const double OutputDeviation = 0.01;

    /// <summary>The sum of squared gradients forgets slowly, so that learning never stops.</summary>
    private const double SquaresDecay = 0.999;

    /// <summary>Keeps a step finite while that sum is 0.</summary>
    private const double Smoothing = 1e-8;

    private readonly int _inputs;
    private readonly int _outputs;
    private readonly double[] _weights;
    private readonly double[] _squaredGradients;

    public Perceptron(LearnedState state, string name, int inputs, int outputs, int seed)
    {
        _inputs = inputs;
        _outputs = outputs;
        int weights = (HiddenUnits * inputs) + (outputs * HiddenWidth);
        _weights = state.Numbers($"{name}/weights", weights, weight => FirstWeight(seed, weight));
        _squaredGradients = state.Numbers($"{name}/squares", weights);
    }

    public double[] Predict(double[] input) => Outputs(Hidden(input));

    /// <summary>One step of backpropagation.</summary>
    public void Train(double[] input, double[] targets)
    {
        double[] hidden = Hidden(input);
        double[] predicted = Outputs(hidden);
        double[] hiddenErrors = new double[HiddenWidth];
        for (int output = 0; output < _outputs; output++)
        {
            double error = predicted[output] - targets[output];
            TensorPrimitives.MultiplyAdd<double>(OutputWeights(output), error, hiddenErrors, hiddenErrors);
            Descend(OutputStart(output), hidden, error);
        }

        for (int unit = 0; unit < HiddenUnits; unit++)
        {
            double tanhSlope = 1 - (hidden[unit] * hidden[unit]);
            Descend(UnitStart(unit), input, hiddenErrors[unit] * tanhSlope);
        }
    }

    private double FirstWeight(int seed, int weight)
    {
        double deviation = weight < OutputStart(0) ? HiddenDeviation : OutputDeviation;
        return SeededRandom.For(seed, (ulong)weight).Normal() * deviation;
    }

    private int UnitStart(int unit) => unit * _inputs;

    private int OutputStart(int output) => (HiddenUnits * _inputs) + (output * HiddenWidth);

    private ReadOnlySpan<double> UnitWeights(int unit) => _weights.AsSpan(UnitStart(unit), _inputs);

    private ReadOnlySpan<double> OutputWeights(int output) => _weights.AsSpan(OutputStart(output), HiddenWidth);

    private double[] Hidden(double[] input)
    {
        double[] hidden = new double[HiddenWidth];
        for (int unit = 0; unit < HiddenUnits; unit++)
        {
            hidden[unit] = Math.Tanh(TensorPrimitives.Dot<double>(UnitWeights(unit), input));
        }

        hidden[HiddenUnits] = 1;
        return hidden;
    }

    private double[] Outputs(double[] hidden)
    {
        double[] outputs = new double[_outputs];
        for (int output = 0; output < outputs.Length; output++)
        {
            outputs[output] = TensorPrimitives.Dot<double>(OutputWeights(output), hidden);
        }

        return outputs;
    }

    /// <summary>An AdaGrad step for the weights into one unit or output, given what it was fed and its error.</summary>
    private void Descend(int firstWeight, double[] signal, double error)
    {
        for (int i = 0; i < signal.Length; i++)
        {
            int weight = firstWeight + i;
            double gradient = error * signal[i];
            _squaredGradients[weight] = (SquaresDecay * _squaredGradients[weight]) + (gradient * gradient);
            _weights[weight] -= LearningRate * gradient / Math.Sqrt(_squaredGradients[weight] + Smoothing);
        }
    }
}

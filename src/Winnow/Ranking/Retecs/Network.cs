namespace Winnow.Ranking.Retecs;

/// <summary>One hidden layer of rectifiers and one linear output, trained on squared error by backpropagation with Adam.</summary>
internal sealed class Network
{
    private const int MiniBatch = 50;
    private const double LearningRate = 0.001;

    private readonly int _inputs;

    /// <summary>For each hidden node its input weights, its bias and its output weight; last, the output's bias.</summary>
    private double[] _weights;
    private double[] _momentum;
    private double[] _variance;
    private long _steps;

    public Network(int inputs, int hidden, SeededRandom draws)
    {
        _inputs = inputs;
        double reach = Math.Sqrt(6.0 / (inputs + hidden));
        _weights =
        [
            .. Enumerable.Range(0, (hidden * (inputs + 2)) + 1).Select(_ => reach * ((2 * draws.Fraction()) - 1)),
        ];
        (_momentum, _variance) = (new double[_weights.Length], new double[_weights.Length]);
    }

    public double Predict(float[] input)
    {
        double output = _weights[^1];
        for (int node = 0; node < _weights.Length - 1; node += _inputs + 2)
        {
            output += Activation(node, input) * _weights[node + _inputs + 1];
        }

        return output;
    }

    /// <summary>One pass over the examples.</summary>
    public void Train((float[] Input, float Target)[] examples)
    {
        foreach ((float[] Input, float Target)[] batch in examples.Chunk(MiniBatch))
        {
            double[] gradient = new double[_weights.Length];
            foreach ((float[] input, float target) in batch)
            {
                Backpropagate(input, (Predict(input) - target) / batch.Length, gradient);
            }

            _steps++;
            double rate = LearningRate * Math.Sqrt(1 - Math.Pow(0.999, _steps)) / (1 - Math.Pow(0.9, _steps));
            for (int i = 0; i < _weights.Length; i++)
            {
                _momentum[i] += 0.1 * (gradient[i] - _momentum[i]);
                _variance[i] += 0.001 * ((gradient[i] * gradient[i]) - _variance[i]);
                _weights[i] -= rate * _momentum[i] / (Math.Sqrt(_variance[i]) + 1e-8);
            }
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(_weights);
        writer.WriteArray<double>(_momentum);
        writer.WriteArray<double>(_variance);
        writer.Write(_steps);
    }

    public void Load(BinaryReader reader) =>
        (_weights, _momentum, _variance, _steps) = (
            reader.ReadArray<double>(),
            reader.ReadArray<double>(),
            reader.ReadArray<double>(),
            reader.ReadInt64()
        );

    private double Activation(int node, float[] input)
    {
        double sum = _weights[node + _inputs];
        for (int i = 0; i < input.Length; i++)
        {
            sum += _weights[node + i] * input[i];
        }

        return Math.Max(0, sum);
    }

    private void Backpropagate(float[] input, double error, double[] gradient)
    {
        gradient[^1] += error;
        for (int node = 0; node < _weights.Length - 1; node += _inputs + 2)
        {
            double activation = Activation(node, input);
            double inner = activation > 0 ? error * _weights[node + _inputs + 1] : 0;
            gradient[node + _inputs + 1] += error * activation;
            gradient[node + _inputs] += inner;
            for (int i = 0; i < input.Length; i++)
            {
                gradient[node + i] += inner * input[i];
            }
        }
    }
}

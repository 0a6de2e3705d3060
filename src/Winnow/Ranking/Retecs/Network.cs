namespace Winnow.Ranking.Retecs;

/// <summary>
/// One hidden layer of rectifiers and one linear output, trained on squared error by backpropagation with Adam.
/// </summary>
internal sealed class Network
{
    /// <summary>The examples in each step of Adam.</summary>
    private const int MiniBatchSize = 50;

    /// <summary>Glorot's rule: the first weights lie within the root of this over a layer's inputs and nodes.</summary>
    private const double GlorotFactor = 6;

    // Adam's usual constants. The rates are 1 - beta, written out because the subtraction would round differently.
    private const double LearningRate = 0.001;
    private const double Beta1 = 0.9;
    private const double Beta2 = 0.999;
    private const double FirstMomentRate = 0.1;
    private const double SecondMomentRate = 0.001;
    private const double Epsilon = 1e-8;

    private readonly int _inputs;

    /// <summary>
    /// For each hidden node its input weights, its bias and its output weight; last, the output's bias. A node is known
    /// by the index at which its weights start.
    /// </summary>
    private double[] _weights;

    // Adam's moving averages of each weight's gradient and of its square.
    private double[] _firstMoment;
    private double[] _secondMoment;
    private long _steps;

    public Network(int inputs, int hidden, SeededRandom random)
    {
        _inputs = inputs;
        _weights = new double[(hidden * WeightsPerNode) + 1];
        _firstMoment = new double[_weights.Length];
        _secondMoment = new double[_weights.Length];

        double limit = Math.Sqrt(GlorotFactor / (inputs + hidden));
        for (int i = 0; i < _weights.Length; i++)
        {
            _weights[i] = limit * ((2 * random.Fraction()) - 1);
        }
    }

    private int WeightsPerNode => _inputs + 2;

    private int OutputBiasIndex => _weights.Length - 1;

    public double Predict(float[] input)
    {
        double output = _weights[OutputBiasIndex];
        for (int node = 0; node < OutputBiasIndex; node += WeightsPerNode)
        {
            output += Activation(node, input) * _weights[OutputWeightIndex(node)];
        }

        return output;
    }

    /// <summary>One pass over the examples.</summary>
    public void Train(Example[] examples)
    {
        foreach (Example[] batch in examples.Chunk(MiniBatchSize))
        {
            double[] gradient = new double[_weights.Length];
            foreach (Example example in batch)
            {
                double error = Predict(example.Input) - example.Target;
                Backpropagate(example.Input, error / batch.Length, gradient);
            }

            TakeAdamStep(gradient);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(_weights);
        writer.WriteArray<double>(_firstMoment);
        writer.WriteArray<double>(_secondMoment);
        writer.Write(_steps);
    }

    public void Load(BinaryReader reader)
    {
        _weights = reader.ReadArray<double>();
        _firstMoment = reader.ReadArray<double>();
        _secondMoment = reader.ReadArray<double>();
        _steps = reader.ReadInt64();
    }

    private int BiasIndex(int node) => node + _inputs;

    private int OutputWeightIndex(int node) => node + _inputs + 1;

    private double Activation(int node, float[] input)
    {
        double sum = _weights[BiasIndex(node)];
        for (int i = 0; i < input.Length; i++)
        {
            sum += _weights[node + i] * input[i];
        }

        return Math.Max(0, sum);
    }

    /// <summary>Adds one example's part to the gradient.</summary>
    private void Backpropagate(float[] input, double error, double[] gradient)
    {
        gradient[OutputBiasIndex] += error;
        for (int node = 0; node < OutputBiasIndex; node += WeightsPerNode)
        {
            double activation = Activation(node, input);
            double nodeError = activation > 0 ? error * _weights[OutputWeightIndex(node)] : 0;
            gradient[OutputWeightIndex(node)] += error * activation;
            gradient[BiasIndex(node)] += nodeError;
            for (int i = 0; i < input.Length; i++)
            {
                gradient[node + i] += nodeError * input[i];
            }
        }
    }

    private void TakeAdamStep(double[] gradient)
    {
        _steps++;

        // The averages start at 0, and the rate makes up for that.
        double rate = LearningRate * Math.Sqrt(1 - Math.Pow(Beta2, _steps)) / (1 - Math.Pow(Beta1, _steps));
        for (int i = 0; i < _weights.Length; i++)
        {
            _firstMoment[i] += FirstMomentRate * (gradient[i] - _firstMoment[i]);
            _secondMoment[i] += SecondMomentRate * ((gradient[i] * gradient[i]) - _secondMoment[i]);
            _weights[i] -= rate * _firstMoment[i] / (Math.Sqrt(_secondMoment[i]) + Epsilon);
        }
    }

    /// <summary>An input, and the output that is wanted for it.</summary>
    internal readonly record struct Example(float[] Input, float Target);
}

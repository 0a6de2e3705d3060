namespace Winnow.Ranking.Auto;

/// <summary>The gradient and curvature of a logistic log-likelihood at some weights.</summary>
internal sealed class Evidence(int size)
{
    public double[] Gradient { get; } = new double[size];

    /// <summary>Row by row; only the lower triangle is filled.</summary>
    public double[] Curvature { get; } = new double[size * size];

    /// <summary>Adds trials that share their features and their predicted chance.</summary>
    public void Add(ReadOnlySpan<float> x, double chance, double failures, double trials, double weight)
    {
        (double error, double variance) = (
            weight * (failures - (trials * chance)),
            weight * trials * chance * (1 - chance)
        );
        for (int j = 0; j < size; j++)
        {
            if (x[j] != 0)
            {
                Gradient[j] += error * x[j];
                Span<double> row = Curvature.AsSpan(j * size, j + 1);
                for (int k = 0; k < row.Length; k++)
                {
                    row[k] += variance * x[j] * x[k];
                }
            }
        }
    }

    /// <summary>
    /// Adds a cycle that has an intercept of its own, fitted to its number of failures. So the weights learn which
    /// tests fail, and a night on which everything failed teaches nothing.
    /// </summary>
    public void AddCycle(float[] features, IReadOnlyList<Observation> results, double[] weights, double importance = 1)
    {
        double failures = results.Sum(result => result.Failure);
        if (failures == 0 || failures >= results.Count)
        {
            return;
        }

        // A cycle counts for little more than one failure, however many it had: they usually share a cause.
        double weight = importance * Math.Pow(Math.Max(1, failures), -0.85);
        double[] scores =
        [
            .. results.Select(result => Logistic.Score(features.AsSpan(result.Test * size, size), weights)),
        ];
        double intercept = Logistic.Intercept(scores, failures);
        double[] centre = new double[size];
        double spread = 1e-12;
        for (int i = 0; i < scores.Length; i++)
        {
            ReadOnlySpan<float> x = features.AsSpan(results[i].Test * size, size);
            double chance = Logistic.Chance(scores[i] + intercept);
            Add(x, chance, results[i].Failure, 1, weight);
            spread += chance * (1 - chance);
            for (int j = 0; j < size; j++)
            {
                centre[j] += chance * (1 - chance) * x[j];
            }
        }

        for (int j = 0; j < size; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                Curvature[(j * size) + k] -= weight * centre[j] * centre[k] / spread;
            }
        }
    }
}

/// <summary>
/// Online Bayesian logistic regression. Past evidence is kept as a quadratic (Laplace's approximation) and slowly
/// forgotten, so the weights drift back to the prior where nothing holds them.
/// </summary>
internal sealed class Logistic(double[] prior, double[] precision, double retention)
{
    private double[] _curvature = new double[prior.Length * prior.Length];
    private double[] _pull = new double[prior.Length];

    public double[] Weights { get; private set; } = [.. prior];

    public static double Chance(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    public static double Score(ReadOnlySpan<float> x, double[] weights)
    {
        double sum = 0;
        for (int j = 0; j < x.Length; j++)
        {
            sum += x[j] * weights[j];
        }

        return sum;
    }

    /// <summary>The offset at which the chances add up to the given number, which lies strictly between 0 and the count.</summary>
    public static double Intercept(double[] scores, double failures)
    {
        (double low, double high) = (-scores.Max() - 30, -scores.Min() + 30);
        double offset = Math.Log(failures / (scores.Length - failures)) - scores.Average();
        for (int step = 0; step < 50; step++)
        {
            (double expected, double slope) = (0, 1e-12);
            foreach (double score in scores)
            {
                double chance = Chance(score + offset);
                (expected, slope) = (expected + chance, slope + (chance * (1 - chance)));
            }

            if (Math.Abs(expected - failures) < 1e-4 * failures)
            {
                break;
            }

            // Newton's step on the log of the sum, or bisection where that leaves the bracket.
            (low, high) = expected > failures ? (low, offset) : (offset, high);
            offset += Math.Log(failures / expected) * expected / slope;
            offset = offset > low && offset < high ? offset : (low + high) / 2;
        }

        return offset;
    }

    /// <summary>Takes in new evidence, measured afresh at the weights of each of up to <paramref name="steps"/> Newton steps.</summary>
    public void Update(Func<double[], Evidence> measure, int steps = 1)
    {
        int size = prior.Length;
        (double[] pastCurvature, double[] pastPull) = (_curvature, _pull);
        for (double moved = 1; steps-- > 0 && moved > 0.01; )
        {
            Evidence evidence = measure(Weights);
            _curvature = [.. pastCurvature.Zip(evidence.Curvature, (past, now) => (retention * past) + now)];
            _pull = [.. pastPull.Zip(evidence.Gradient, (past, now) => (retention * past) + now)];
            for (int j = 0; j < size; j++)
            {
                for (int k = 0; k < size; k++)
                {
                    _pull[j] += evidence.Curvature[(Math.Max(j, k) * size) + Math.Min(j, k)] * (Weights[k] - prior[k]);
                }
            }

            // A full step from far away can overshoot into a region where the curvature vanishes.
            double[] step = [.. Solve().Select((offset, j) => prior[j] + offset - Weights[j])];
            moved = step.Max(Math.Abs);
            double length = Math.Min(1, 1.5 / Math.Max(moved, 1e-9));
            Weights = [.. Weights.Zip(step, (weight, change) => weight + (length * change))];
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(Weights);
        writer.WriteArray<double>(_curvature);
        writer.WriteArray<double>(_pull);
    }

    public void Load(BinaryReader reader) =>
        (Weights, _curvature, _pull) = (
            reader.ReadArray<double>(),
            reader.ReadArray<double>(),
            reader.ReadArray<double>()
        );

    /// <summary>The posterior mode's distance from the prior, by Cholesky's method.</summary>
    private double[] Solve()
    {
        int size = prior.Length;
        double[] factor = [.. _curvature];
        double[] x = [.. _pull];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double sum = factor[(i * size) + j] + (i == j ? precision[i] : 0);
                for (int k = 0; k < j; k++)
                {
                    sum -= factor[(i * size) + k] * factor[(j * size) + k];
                }

                factor[(i * size) + j] = i == j ? Math.Sqrt(Math.Max(sum, 1e-9)) : sum / factor[(j * size) + j];
                x[i] = i == j ? x[i] / factor[(i * size) + i] : x[i] - (factor[(i * size) + j] * x[j]);
            }
        }

        for (int i = size - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < size; k++)
            {
                x[i] -= factor[(k * size) + i] * x[k];
            }

            x[i] /= factor[(i * size) + i];
        }

        return x;
    }
}

namespace Winnow.Ranking.Auto;

/// <summary>The gradient and curvature of a logistic log-likelihood at some weights.</summary>
internal sealed class LogLikelihood(int size)
{
    /// <summary>Starts a sum of variances, so that it can be divided by.</summary>
    private const double Epsilon = 1e-12;

    public double[] Gradient { get; } = new double[size];

    /// <summary>The negated Hessian, row by row; only the lower triangle is filled.</summary>
    public double[] Curvature { get; } = new double[size * size];

    /// <summary>An entry of <see cref="Curvature"/> on either side of the diagonal.</summary>
    public double CurvatureAt(int row, int column) => Curvature[(Math.Max(row, column) * size) + Math.Min(row, column)];

    /// <summary>Adds trials that share their features and their predicted chance.</summary>
    public void Add(ReadOnlySpan<float> features, double chance, double failures, double trials, double weight)
    {
        double residual = weight * (failures - (trials * chance));
        double variance = weight * trials * chance * (1 - chance);
        for (int j = 0; j < size; j++)
        {
            if (features[j] == 0)
            {
                continue;
            }

            Gradient[j] += residual * features[j];
            Span<double> row = Curvature.AsSpan(j * size, j + 1);
            for (int k = 0; k < row.Length; k++)
            {
                row[k] += variance * features[j] * features[k];
            }
        }
    }

    /// <summary>
    /// Adds a cycle that has an intercept of its own, fitted to its number of failures. So the weights learn which
    /// tests fail, and a night on which everything failed teaches nothing.
    /// </summary>
    /// <param name="featureMatrix">A row for each of the cycle's tests.</param>
    /// <param name="results">The results, of any of those tests.</param>
    /// <param name="weights">The weights at which the likelihood is taken.</param>
    /// <param name="importance">What the cycle counts for beside others.</param>
    public void AddCycle(
        float[] featureMatrix,
        IReadOnlyList<Observation> results,
        double[] weights,
        double importance = 1
    )
    {
        double failures = results.Sum(result => result.Failure);
        if (failures == 0 || failures >= results.Count)
        {
            return;
        }

        double weight = importance * FailureShares.WeightOfEach(failures);
        double[] scores = [.. results.Select(result => Logistic.Score(Row(featureMatrix, result.Test), weights))];
        double intercept = Logistic.Intercept(scores, failures);

        // The curvature of the intercept with each weight, and with itself.
        double[] crossCurvature = new double[size];
        double interceptCurvature = Epsilon;
        for (int i = 0; i < scores.Length; i++)
        {
            Observation result = results[i];
            ReadOnlySpan<float> features = Row(featureMatrix, result.Test);
            double chance = Logistic.Chance(scores[i] + intercept);
            Add(features, chance, result.Failure, trials: 1, weight);

            double variance = chance * (1 - chance);
            interceptCurvature += variance;
            for (int j = 0; j < size; j++)
            {
                crossCurvature[j] += variance * features[j];
            }
        }

        EliminateIntercept(crossCurvature, interceptCurvature, weight);
    }

    private ReadOnlySpan<float> Row(float[] featureMatrix, int test) => featureMatrix.AsSpan(test * size, size);

    /// <summary>Takes out the curvature that a fitted intercept absorbs, which leaves the Schur complement.</summary>
    private void EliminateIntercept(double[] crossCurvature, double interceptCurvature, double weight)
    {
        for (int j = 0; j < size; j++)
        {
            for (int k = 0; k <= j; k++)
            {
                Curvature[(j * size) + k] -= weight * crossCurvature[j] * crossCurvature[k] / interceptCurvature;
            }
        }
    }
}

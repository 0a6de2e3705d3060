namespace Winnow.Ranking.Auto;

/// <summary>
/// Online Bayesian logistic regression. Past evidence is kept as a quadratic (Laplace's approximation) and slowly
/// forgotten, so the weights drift back to the prior where nothing holds them.
/// </summary>
/// <param name="prior">The weights before any evidence.</param>
/// <param name="precision">How firmly each weight is held to its prior.</param>
/// <param name="retention">The part of the past evidence that each update keeps.</param>
internal sealed class Logistic(double[] prior, double[] precision, double retention)
{
    /// <summary>An update ends once no weight would move by more than this.</summary>
    private const double WeightTolerance = 0.01;

    /// <summary>
    /// The most that a weight moves in one step. A full step from far away can overshoot into a region where the
    /// curvature vanishes.
    /// </summary>
    private const double LongestStep = 1.5;

    /// <summary>Log-odds beyond which a chance is as good as 0 or 1.</summary>
    private const double SaturatedLogOdds = 30;

    /// <summary>The relative error in the sum of the chances at which an intercept is accepted.</summary>
    private const double InterceptTolerance = 1e-4;

    private const int MostInterceptSteps = 50;

    // These keep divisors above 0.
    private const double ShortestStep = 1e-9;
    private const double LeastSlope = 1e-12;

    /// <summary>The quadratic's curvature, laid out as <see cref="LogLikelihood.Curvature"/> is.</summary>
    private double[] _curvature = new double[prior.Length * prior.Length];

    /// <summary>The quadratic's gradient at the prior.</summary>
    private double[] _gradientAtPrior = new double[prior.Length];

    public double[] Weights { get; private set; } = [.. prior];

    public static double Chance(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    public static double Score(ReadOnlySpan<float> features, double[] weights)
    {
        double sum = 0;
        for (int j = 0; j < features.Length; j++)
        {
            sum += features[j] * weights[j];
        }

        return sum;
    }

    /// <summary>
    /// The offset to all scores at which their chances add up to the given number, which lies strictly between 0 and
    /// the count. It is found by Newton's method on the log of the sum, or bisection where that leaves the bracket.
    /// </summary>
    public static double Intercept(double[] scores, double failures)
    {
        double low = -scores.Max() - SaturatedLogOdds;
        double high = -scores.Min() + SaturatedLogOdds;
        double intercept = Math.Log(failures / (scores.Length - failures)) - scores.Average();
        for (int step = 0; step < MostInterceptSteps; step++)
        {
            double expected = SumOfChances(scores, intercept, out double slope);
            if (Math.Abs(expected - failures) < InterceptTolerance * failures)
            {
                break;
            }

            if (expected > failures)
            {
                high = intercept;
            }
            else
            {
                low = intercept;
            }

            double newton = intercept + (Math.Log(failures / expected) * expected / slope);
            bool inBracket = newton > low && newton < high;
            intercept = inBracket ? newton : (low + high) / 2;
        }

        return intercept;
    }

    /// <summary>Takes in new evidence, by up to <paramref name="steps"/> Newton steps.</summary>
    /// <param name="likelihoodAt">Measures the evidence afresh at the weights of each step.</param>
    /// <param name="steps">The most steps.</param>
    public void Update(Func<double[], LogLikelihood> likelihoodAt, int steps = 1)
    {
        double[] pastCurvature = _curvature;
        double[] pastGradient = _gradientAtPrior;
        for (int step = 0; step < steps; step++)
        {
            LogLikelihood likelihood = likelihoodAt(Weights);
            _curvature = AddToPast(pastCurvature, likelihood.Curvature);
            _gradientAtPrior = AddToPast(pastGradient, likelihood.Gradient);
            ExtrapolateGradientToPrior(likelihood);

            double[] newtonStep = StepToPosteriorMode();
            double largestChange = newtonStep.Max(Math.Abs);
            double damping = Math.Min(1, LongestStep / Math.Max(largestChange, ShortestStep));
            Weights = [.. Weights.Zip(newtonStep, (weight, change) => weight + (damping * change))];
            if (largestChange <= WeightTolerance)
            {
                break;
            }
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>(Weights);
        writer.WriteArray<double>(_curvature);
        writer.WriteArray<double>(_gradientAtPrior);
    }

    public void Load(BinaryReader reader)
    {
        Weights = reader.ReadArray<double>();
        _curvature = reader.ReadArray<double>();
        _gradientAtPrior = reader.ReadArray<double>();
    }

    /// <summary>The expected number of failures, and its derivative by the intercept.</summary>
    private static double SumOfChances(double[] scores, double intercept, out double slope)
    {
        double sum = 0;
        slope = LeastSlope;
        foreach (double score in scores)
        {
            double chance = Chance(score + intercept);
            sum += chance;
            slope += chance * (1 - chance);
        }

        return sum;
    }

    private double[] AddToPast(double[] past, double[] present) =>
        [.. past.Zip(present, (before, now) => (retention * before) + now)];

    /// <summary>Adds what the new gradient gains from the weights, where it was measured, to the prior.</summary>
    private void ExtrapolateGradientToPrior(LogLikelihood likelihood)
    {
        for (int j = 0; j < prior.Length; j++)
        {
            for (int k = 0; k < prior.Length; k++)
            {
                _gradientAtPrior[j] += likelihood.CurvatureAt(j, k) * (Weights[k] - prior[k]);
            }
        }
    }

    /// <summary>The way from the weights to the peak of the quadratic and the prior together.</summary>
    private double[] StepToPosteriorMode()
    {
        int size = prior.Length;
        double[] posteriorPrecision = [.. _curvature];
        for (int j = 0; j < size; j++)
        {
            posteriorPrecision[(j * size) + j] += precision[j];
        }

        double[] modeFromPrior = Cholesky.Solve(posteriorPrecision, _gradientAtPrior);
        return [.. modeFromPrior.Select((offset, j) => prior[j] + offset - Weights[j])];
    }
}

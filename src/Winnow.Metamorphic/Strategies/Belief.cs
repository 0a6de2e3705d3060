using System.Numerics.Tensors;

namespace Winnow.Metamorphic.Strategies;

/// <summary>
/// A Bayesian probit model of one relation, updated by assumed-density filtering. Its weights are for the products of the
/// context's features and smooth functions of the parameter, so a trial also informs on its neighbours.
/// </summary>
internal sealed class Belief
{
    private const double Optimism = 1;
    private const double ContextVariance = 0.4;
    private const int Bumps = 7;

    // The shares of the prior's variance that come back, so that a system which has changed is learned anew.
    private const double DriftPerRun = 0.1;
    private const double DriftPerTrial = 0.0005;

    /// <summary>The logistic function of this multiple is within 0.01 of the normal distribution.</summary>
    private const double Slope = 1.702;

    private readonly double[][] _bases;
    private readonly double[] _mean;
    private readonly double[] _covariance;
    private readonly int _terms;

    public Belief(RelationShape relation, int width, Knowledge knowledge, string name)
    {
        _bases =
            relation.Settings == 1
                ?
                [
                    [1],
                ]
                : Array.ConvertAll(relation.Parameters, parameter => Basis(parameter, relation.Parameters));
        _terms = _bases[0].Length;
        int size = width * _terms;

        // Until trials say otherwise, a larger change is taken to break more.
        _mean = knowledge.Numbers($"{name}/mean", size, weight => weight == 1 && _terms > 1 ? 0.5 : 0);
        _covariance = knowledge.Numbers($"{name}/covariance", size * size, at =>
            at % (size + 1) == 0 ? Prior(at / size) : 0
        );
        Drift(DriftPerRun);
    }

    /// <summary>For each parameter, the probit of a violation plus a bonus for what is not known.</summary>
    public double[] Optimistic(double[] context)
    {
        // The context is summed out first, which leaves a small mean and covariance over the parameter's terms.
        (double[] mean, double[] covariance, double[] row) = (
            new double[_terms],
            new double[_terms * _terms],
            new double[_mean.Length]
        );
        for (int term = 0; term < _terms; term++)
        {
            Array.Clear(row);
            for (int feature = 0; feature < context.Length; feature++)
            {
                mean[term] += context[feature] * _mean[(feature * _terms) + term];
                TensorPrimitives.MultiplyAdd(Row((feature * _terms) + term), context[feature], row, row);
            }

            for (int feature = 0; feature < context.Length; feature++)
            {
                for (int other = 0; other < _terms; other++)
                {
                    covariance[(term * _terms) + other] += context[feature] * row[(feature * _terms) + other];
                }
            }
        }

        return Array.ConvertAll(_bases, basis =>
        {
            double variance = 0;
            for (int term = 0; term < _terms; term++)
            {
                variance += basis[term] * TensorPrimitives.Dot<double>(covariance.AsSpan(term * _terms, _terms), basis);
            }

            return TensorPrimitives.Dot<double>(mean, basis) + (Optimism * Math.Sqrt(Math.Max(0, variance)));
        });
    }

    public void Learn(double[] context, int parameter, bool violated)
    {
        (double[] input, double[] gain) = (new double[_mean.Length], new double[_mean.Length]);
        for (int i = 0; i < input.Length; i++)
        {
            input[i] = context[i / _terms] * _bases[parameter][i % _terms];
            TensorPrimitives.MultiplyAdd(Row(i), input[i], gain, gain);
        }

        (double spread, int sign) = (Math.Sqrt(1 + TensorPrimitives.Dot<double>(input, gain)), violated ? 1 : -1);
        double surprise = 1 / (1 + Math.Exp(Slope * sign * TensorPrimitives.Dot<double>(input, _mean) / spread));
        TensorPrimitives.MultiplyAdd<double>(gain, sign * Slope * surprise / spread, _mean, _mean);
        for (int i = 0; i < gain.Length; i++)
        {
            TensorPrimitives.MultiplyAdd(
                gain,
                -gain[i] * Slope * Slope * surprise * (1 - surprise) / (spread * spread),
                Row(i),
                Row(i)
            );
        }

        Drift(DriftPerTrial);
    }

    /// <summary>A constant, the size of the change, and bumps spread over the parameter's range.</summary>
    private static double[] Basis(double parameter, double[] all)
    {
        double place = (Bumps - 1) * (parameter - all[0]) / (all[^1] - all[0]);
        return
        [
            1,
            (2 * Math.Abs(parameter) / Math.Max(-all[0], all[^1])) - 1,
            .. Enumerable.Range(0, Bumps).Select(bump => 0.5 * Math.Exp(-Math.Pow(place - bump, 2))),
        ];
    }

    private double Prior(int weight) => weight < _terms ? 1 : ContextVariance * (weight % _terms == 1 ? 0.25 : 1);

    private Span<double> Row(int weight) => _covariance.AsSpan(weight * _mean.Length, _mean.Length);

    private void Drift(double share)
    {
        TensorPrimitives.Multiply<double>(_covariance, 1 - share, _covariance);
        for (int i = 0; i < _mean.Length; i++)
        {
            Row(i)[i] += share * Prior(i);
        }
    }
}

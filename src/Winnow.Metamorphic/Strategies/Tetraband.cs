using System.Numerics.Tensors;

namespace Winnow.Metamorphic.Strategies;

/// <summary>Spieker and Gotlieb's hierarchy: a contextual bandit over the relations, and one over each relation's parameters.</summary>
internal sealed class Tetraband(RelationShape[] relations, Knowledge knowledge, SeededRandom draws) : IStrategy
{
    private (Scaler Scaler, CoverBandit Main, CoverBandit[] Parameters)? _model;

    /// <summary>The paper's 10,000 for the smallest change, halved for each step, over 10,000.</summary>
    public static double Reward(RelationShape relation, int parameter) =>
        Math.Pow(
            0.5,
            relation
                .Parameters.Select(Math.Abs)
                .Distinct()
                .Count(size => size < Math.Abs(relation.Parameters[parameter]))
        );

    public IEnumerable<Pick> Choose(int source, float[] context)
    {
        (Scaler scaler, CoverBandit main, CoverBandit[] parameters) = _model ??= Model(context.Length);
        double[] features = scaler.Scale(context);
        (int relation, double chance) = main.Choose(features, draws.Fraction());
        (int parameter, double parameterChance) = parameters[relation].Choose(features, draws.Fraction());
        return [new Pick(new Setting(relation, parameter), violated =>
            {
                main.Learn(features, relation, chance, violated ? 1 : 0);
                parameters[relation]
                    .Learn(features, parameter, parameterChance, violated ? Reward(relations[relation], parameter) : 0);
            })];
    }

    private (Scaler, CoverBandit, CoverBandit[]) Model(int length)
    {
        string name = $"tetraband/{length}";
        var scaler = new Scaler(knowledge, name, length, length);
        return (
            scaler,
            new CoverBandit(
                knowledge,
                $"{name}/{SeededRandom.Hash(string.Join('\n', relations.Select(relation => relation.Key))):x}",
                scaler.Width,
                relations.Length
            ),
            Array.ConvertAll(relations, relation => new CoverBandit(
                knowledge,
                $"{name}/{relation.Key}",
                scaler.Width,
                relation.Settings
            ))
        );
    }
}

/// <summary>Online cover with three policies, mixed with 10% of uniform choices, and trained on doubly robust rewards.</summary>
internal sealed class CoverBandit(Knowledge knowledge, string name, int width, int arms)
{
    private const double Epsilon = 0.1;

    private readonly Perceptron _rewards = new(knowledge, $"{name}/rewards", width, arms, 0);
    private readonly Perceptron[] _policies =
    [
        .. Enumerable
            .Range(1, 3)
            .Select(policy => new Perceptron(knowledge, $"{name}/policy{policy}", width, arms, policy)),
    ];

    public (int Arm, double Chance) Choose(double[] context, double draw)
    {
        double[] chances = [.. Enumerable.Repeat(Epsilon / arms, arms)];
        Array.ForEach(_policies, policy =>
            chances[TensorPrimitives.IndexOfMax<double>(policy.Predict(context))] += (1 - Epsilon) / _policies.Length
        );
        int arm = 0;
        for (; arm < arms - 1 && draw >= chances[arm]; arm++)
        {
            draw -= chances[arm];
        }

        return (arm, chances[arm]);
    }

    public void Learn(double[] context, int arm, double chance, double reward)
    {
        double[] robust = _rewards.Predict(context);
        _rewards.Train(context, [.. robust.Select((predicted, other) => other == arm ? reward : predicted)]);
        robust[arm] += (reward - robust[arm]) / chance;

        // Each later policy gets a bonus for the arms that those before it neglect.
        double least = Epsilon / arms;
        double[] covered = new double[arms];
        foreach (Perceptron policy in _policies)
        {
            double total = covered.Sum(share => Math.Max(share, least));
            policy.Train(
                context,
                [
                    .. robust.Zip(covered, (value, share) =>
                        value + (policy == _policies[0] ? 0 : least * total / Math.Max(share, least))
                    ),
                ]
            );
            covered[TensorPrimitives.IndexOfMax<double>(policy.Predict(context))] += 1.0 / _policies.Length;
        }
    }
}

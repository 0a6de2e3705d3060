namespace Winnow.Metamorphic;

/// <summary>A change of the input, and what must then hold of the output.</summary>
/// <typeparam name="TInput">The system's input.</typeparam>
/// <typeparam name="TOutput">The system's output.</typeparam>
public sealed class Relation<TInput, TOutput>
{
    /// <summary>A relation with no parameter.</summary>
    /// <param name="name">Its name, under which what is learned is kept.</param>
    /// <param name="transform">Makes the follow-up. It must leave the source as it is.</param>
    public Relation(string name, Func<TInput, TInput> transform) =>
        (Shape, Transform) = (new RelationShape(name, []), (input, _) => transform(input));

    /// <summary>A relation with a parameter, whose distance from 0 is the size of the change.</summary>
    /// <param name="name">Its name, under which what is learned is kept.</param>
    /// <param name="parameters">The values to try.</param>
    /// <param name="transform">Makes the follow-up. It must leave the source as it is.</param>
    public Relation(string name, IEnumerable<double> parameters, Func<TInput, double, TInput> transform)
    {
        double[] values = [.. parameters.Distinct().Order()];
        (Shape, Transform) =
            values.Length > 0 && Array.TrueForAll(values, double.IsFinite)
                ? (new RelationShape(name, values), transform)
                : throw new ArgumentException("Give at least one value, and only finite ones.", nameof(parameters));
    }

    /// <summary>Whether a trial's outputs are as they should be. By default they must be equal.</summary>
    public Func<Trial<TInput, TOutput>, bool> Holds { get; init; } =
        trial => EqualityComparer<TOutput>.Default.Equals(trial.SourceOutput, trial.FollowUpOutput);

    internal RelationShape Shape { get; }

    internal Func<TInput, double, TInput> Transform { get; }
}

/// <summary>A source and its follow-up, with the system's output for each.</summary>
/// <typeparam name="TInput">The system's input.</typeparam>
/// <typeparam name="TOutput">The system's output.</typeparam>
public sealed class Trial<TInput, TOutput>
{
    internal Trial(TInput source, TOutput sourceOutput, double parameter, TInput followUp, TOutput followUpOutput) =>
        (Source, SourceOutput, Parameter, FollowUp, FollowUpOutput) = (
            source,
            sourceOutput,
            parameter,
            followUp,
            followUpOutput
        );

    /// <summary>The unchanged input.</summary>
    public TInput Source { get; }

    /// <summary>The output for the unchanged input.</summary>
    public TOutput SourceOutput { get; }

    /// <summary>The relation's parameter; 0 if it has none.</summary>
    public double Parameter { get; }

    /// <summary>The changed input.</summary>
    public TInput FollowUp { get; }

    /// <summary>The output for the changed input.</summary>
    public TOutput FollowUpOutput { get; }
}

/// <summary>What strategies know of a relation.</summary>
internal sealed record RelationShape(string Name, double[] Parameters)
{
    public int Settings => Math.Max(1, Parameters.Length);

    /// <summary>Names what is learned about it, which holds only for these parameters.</summary>
    public string Key =>
        $"{Name}/{SeededRandom.Hash(string.Join(',', Parameters.Select(BitConverter.DoubleToInt64Bits))):x}";

    public double? Parameter(int index) => Parameters.Length > 0 ? Parameters[index] : null;
}

/// <summary>A relation and one of its parameters, by their places.</summary>
internal readonly record struct Setting(int Relation, int Parameter);

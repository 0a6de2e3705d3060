namespace Winnow.Metamorphic;

/// <summary>A source and its follow-up, with the system's output for each.</summary>
/// <typeparam name="TInput">The system's input.</typeparam>
/// <typeparam name="TOutput">The system's output.</typeparam>
public sealed class Trial<TInput, TOutput>
{
    internal Trial(TInput source, TOutput sourceOutput, double parameter, TInput followUp, TOutput followUpOutput)
    {
        Source = source;
        SourceOutput = sourceOutput;
        Parameter = parameter;
        FollowUp = followUp;
        FollowUpOutput = followUpOutput;
    }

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

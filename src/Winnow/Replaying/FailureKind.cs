namespace Winnow.Replaying;

/// <summary>Sorts failures by the test's earlier results, among which skips do not count.</summary>
internal enum FailureKind : byte
{
    /// <summary>The test did not fail.</summary>
    None,

    /// <summary>It had never failed.</summary>
    FirstEver,

    /// <summary>It had failed, and then passed.</summary>
    AfterRecovery,

    /// <summary>Its previous result was a failure too.</summary>
    Repeat,
}

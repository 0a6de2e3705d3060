namespace Winnow.Ranking.Auto;

/// <summary>The evidence that the default ranker weighs. The numbers index feature vectors.</summary>
internal enum Feature
{
    /// <summary>It failed its last run.</summary>
    FailedLast,

    /// <summary>It failed the run before that.</summary>
    FailedBefore,

    /// <summary>Its share of recent failures, against an average test's.</summary>
    RecentFailureShare,

    /// <summary>The same over the long term.</summary>
    LongFailureShare,

    /// <summary>The part of all its runs that failed.</summary>
    FailureRate,

    /// <summary>How few runs ago it last failed.</summary>
    Recency,

    /// <summary>It has not been seen under this name.</summary>
    New,

    /// <summary>How many cycles ago it last ran.</summary>
    Idle,

    /// <summary>How many of those cycles could have run it.</summary>
    PassedOver,

    /// <summary>How the tests that have failed with it have done since it last ran.</summary>
    CoFailure,

    /// <summary>Its duration, against the mean.</summary>
    Duration,

    /// <summary>How often it has broken when one of the changed files changed.</summary>
    ChangeLink,

    /// <summary>How much of a changed file's name its id holds.</summary>
    ChangeName,
}

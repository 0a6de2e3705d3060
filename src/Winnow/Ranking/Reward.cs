namespace Winnow.Ranking;

/// <summary>RETECS's three rewards, in the order of their names in <see cref="RankerSettings.Rewards"/>.</summary>
internal enum Reward
{
    /// <summary>Every test gets the number of failures in the cycle.</summary>
    FailureCount,

    /// <summary>A test gets 1 if it failed.</summary>
    TestCaseFailure,

    /// <summary>A test gets the number of failures. A pass loses one for each failure that it held up.</summary>
    TimeRanked,
}

namespace Winnow.Planning;

/// <summary>The set-up and tear-down that a unit's tests share, paid once a batch. Times are microseconds.</summary>
internal sealed class SharedSetUp(long time, long proven)
{
    public long Time { get; set; } = time;

    /// <summary>The lower of its last two measurements; 0 until there are two.</summary>
    public long Proven => proven;

    /// <summary>What these tests' set-ups take together.</summary>
    public static long TimeOf(IEnumerable<Candidate> tests)
    {
        HashSet<SharedSetUp>? paid = null;
        long total = 0;
        foreach (Candidate test in tests)
        {
            if (test.SetUp is null)
            {
                continue;
            }

            paid ??= [];
            if (paid.Add(test.SetUp))
            {
                total += test.SetUp.Time;
            }
        }

        return total;
    }
}

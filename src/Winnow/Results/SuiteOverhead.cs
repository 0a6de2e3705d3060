using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.Results;

/// <summary>Time that a suite spent outside its tests, on set-up and tear-down.</summary>
/// <param name="First">The index of its first attempt in the report.</param>
/// <param name="End">The index after its last.</param>
/// <param name="Seconds">The time.</param>
internal sealed record SuiteOverhead(int First, int End, double Seconds)
{
    private const int DecimalsKept = 9;

    /// <summary>
    /// Adds the time to the suite's tests in equal shares, so that a plan counts it even where it knows no suites. If
    /// some have no duration, the time is more likely theirs, and they get all of it.
    /// </summary>
    public void ShareAmong(List<Attempt> report)
    {
        Span<Attempt> attempts = CollectionsMarshal.AsSpan(report)[First..End];
        int tests = 0;
        int untimed = 0;
        for (int i = 0; i < attempts.Length; i++)
        {
            if (SetsDurationOfTest(attempts, i))
            {
                tests++;
                untimed += attempts[i].Duration is null ? 1 : 0;
            }
        }

        double share = Seconds / (untimed > 0 ? untimed : tests);
        for (int i = 0; i < attempts.Length; i++)
        {
            bool getsShare = SetsDurationOfTest(attempts, i) && (untimed == 0 || attempts[i].Duration is null);
            if (getsShare)
            {
                double seconds = (attempts[i].Duration ?? 0) + share;
                attempts[i] = attempts[i] with { Duration = Math.Round(seconds, DecimalsKept) };
            }
        }
    }

    /// <summary>The history takes a test's duration from the last of its attempts that has one.</summary>
    private static bool SetsDurationOfTest(ReadOnlySpan<Attempt> attempts, int index)
    {
        ref readonly Attempt attempt = ref attempts[index];
        bool isSuiteError = attempt.Outcome == Outcome.Failed && SuiteErrors.IsOne(attempt.Test);
        if (attempt.Outcome == Outcome.Skipped || isSuiteError)
        {
            return false;
        }

        // In a chain with no duration at all, the first attempt stands for the test.
        if (attempt is { Duration: null, Retry: > 0 })
        {
            return false;
        }

        for (int later = index + 1; later < attempts.Length && attempts[later].Retry > 0; later++)
        {
            if (attempts[later].Duration is not null)
            {
                return false;
            }
        }

        return true;
    }
}

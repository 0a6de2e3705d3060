using Winnow.Model;
using Winnow.Planning.Order;

namespace Winnow.Execution.Claims;

/// <summary>Tells which company each test of a lineup is without. For one thread at a time.</summary>
/// <param name="company">Knows which tests could have been there.</param>
/// <param name="isPresent">Whether a test is in the lineup.</param>
/// <param name="inUsedProcess">Whether other tests have run in the runner's process before.</param>
internal sealed class Absences(Company company, Func<TestId, bool> isPresent, bool inUsedProcess)
{
    /// <summary>For the tests of each unit or group that has been asked about, the first that is absent.</summary>
    private readonly Dictionary<List<UsualPlace>, UsualPlace?> _firstAbsent = [];

    /// <summary>The narrowest company that it lacks; null if it runs just as its tool would run it.</summary>
    /// <param name="test">The test.</param>
    /// <param name="apart">See <see cref="TestResult.Apart"/>.</param>
    public Reach? Lacks(UsualPlace test, Reach? apart)
    {
        if (test.Unit is null)
        {
            return null;
        }

        if (apart == Reach.Unit || LacksOneOf(test.Unit.Tests, test))
        {
            return Reach.Unit;
        }

        if (test.Group.UnitsIsolated)
        {
            return null;
        }

        return apart is not null || inUsedProcess || LacksOneOf(test.Group.Tests, test) ? Reach.Group : null;
    }

    private bool LacksOneOf(List<UsualPlace> tests, UsualPlace test)
    {
        if (!_firstAbsent.TryGetValue(tests, out UsualPlace? absent))
        {
            absent = company.FirstAbsent(tests, isPresent);
            _firstAbsent[tests] = absent;
        }

        return absent is not null && (test.Group.Unordered || absent.Index < test.Index);
    }
}

using Winnow.Model;
using Winnow.Planning;
using Winnow.Planning.Order;

namespace Winnow.Execution;

/// <summary>Finds the left-out tests that more time would not have helped.</summary>
internal static class LeftOutCauses
{
    /// <param name="result">A run.</param>
    /// <param name="lab">The lab of all its machines.</param>
    /// <param name="order">Its units, if known.</param>
    public static RunResult AddTo(RunResult result, Lab lab, UsualOrder? order)
    {
        bool mayHaveOthers = lab.Absent.Count > 0 || result.Has(TestStatus.Missing);
        if (!mayHaveOthers || lab.Rules.Count == 0 || !result.Has(TestStatus.LeftOut))
        {
            return result;
        }

        TestId[] ids = [.. result.Tests.Select(test => test.Id)];
        Dictionary<TestId, Demand> demands = ids.Zip(Demands.Of(ids, lab, [], _ => { }, order)).ToDictionary();
        HashSet<Demand> lacking = [.. result.With(TestStatus.Missing).Select(test => demands[test])];
        return result.Explaining(test =>
            Omission.WhyStranded(demands[test])
            ?? (demands[test].After.Any(lacking.Contains) ? "a test that it must follow has no result" : null)
        );
    }
}

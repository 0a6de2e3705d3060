using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.Execution.Recording;

/// <summary>
/// How the recorded tests ended. A test counts once with all its retries and in all the reports that hold it, and each
/// data row is a test.
/// </summary>
internal sealed class RecordedTests
{
    private readonly int[] _byVerdict = new int[(int)Verdict.Failed + 1];

    /// <summary>The worst verdict of each test so far. A single report repeats none, and needs no such table.</summary>
    private readonly Dictionary<string, Verdict>? _verdicts;

    /// <param name="reports">The attempts of each report.</param>
    public RecordedTests(List<List<Attempt>> reports)
    {
        _verdicts = reports.Count > 1 ? new(reports.Sum(report => report.Count)) : null;
        foreach (List<Attempt> report in reports)
        {
            Add(CollectionsMarshal.AsSpan(report));
        }
    }

    public int Total => _byVerdict.Sum();

    /// <summary>The flaky tests are among them.</summary>
    public int Passed => _byVerdict[(int)Verdict.Passed] + Flaky;

    public int Flaky => _byVerdict[(int)Verdict.Flaky];

    /// <summary>Errors outside tests are among them.</summary>
    public int Failed => _byVerdict[(int)Verdict.Failed];

    public int Skipped => _byVerdict[(int)Verdict.Skipped];

    /// <summary>The suites that had an error outside their tests.</summary>
    public List<string> SuitesWithErrors { get; } = [];

    private void Add(ReadOnlySpan<Attempt> report)
    {
        Tally chain = default;
        for (int i = 0; i < report.Length; i++)
        {
            chain.Add(report[i]);
            bool isRetried = i + 1 < report.Length && report[i + 1].Retry > 0 && report[i + 1].Test == report[i].Test;
            if (!isRetried)
            {
                Count(report[i], chain.Verdict);
                chain = default;
            }
        }
    }

    private void Count(in Attempt last, Verdict verdict)
    {
        if (_verdicts is not null)
        {
            string key = last.Part == 0 ? last.Test.Text : $"{last.Test.Text}\0{last.Part}";
            ref Verdict worst = ref CollectionsMarshal.GetValueRefOrAddDefault(_verdicts, key, out bool isRepeat);
            if (isRepeat && worst >= verdict)
            {
                return;
            }

            _byVerdict[(int)worst] -= isRepeat ? 1 : 0;
            worst = verdict;
        }

        _byVerdict[(int)verdict]++;
        if (verdict == Verdict.Failed && SuiteErrors.IsOne(last.Test))
        {
            SuitesWithErrors.Add(SuiteErrors.SuiteOf(last.Test));
        }
    }
}

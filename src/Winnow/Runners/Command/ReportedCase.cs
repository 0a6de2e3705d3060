using Winnow.Model;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>A case in the report of a batch, or an error outside any.</summary>
/// <param name="Last">Its last attempt. Those before it failed.</param>
/// <param name="Detail">What else the report says of it.</param>
internal sealed record ReportedCase(Attempt Last, CaseDetail Detail)
{
    public TestId Id => Last.Test;

    public Outcome Outcome => Detail.OnlyWarned ? Outcome.Passed : Last.Outcome;

    /// <summary>The case as a message shows it, with each spelling that a list could use for it.</summary>
    public string Spellings =>
        Detail.Holders is [] ? Id.Quoted : $"{Id.Quoted} in {Wording.Some(Detail.Holders, Detail.Holders.Length)}";

    public static IEnumerable<ReportedCase> AllIn(Report report)
    {
        report.ShareOverheads();
        List<Attempt> attempts = report.Attempts;
        for (int place = 0; place < attempts.Count; place++)
        {
            bool wasRetried = place + 1 < attempts.Count && attempts[place + 1].Retry > 0;
            if (!wasRetried)
            {
                yield return new ReportedCase(
                    attempts[place],
                    report.Details.GetValueOrDefault(place, CaseDetail.None)
                );
            }
        }
    }
}

using Winnow.Model;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Reporting.Project;

/// <summary>A test in the reported cycle, with what the whole history knows of it.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Status">What became of it in the cycle.</param>
/// <param name="Agent">Where it last ran in the cycle.</param>
/// <param name="Seconds">Its expected duration, if it has been timed.</param>
/// <param name="Chance">Its chance of failing next time.</param>
/// <param name="PassedOver">How many cycles in a row have left it out.</param>
/// <param name="Memory">Its counts.</param>
internal sealed record TestRow(
    TestId Id,
    RowStatus Status,
    string? Agent,
    double? Seconds,
    double Chance,
    int PassedOver,
    TestMemory Memory
)
{
    /// <summary>Its expected duration, as a table shows it.</summary>
    public string Time => Seconds is { } seconds ? Durations.Format(seconds) : "?";
}

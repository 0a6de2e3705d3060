using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// Reads a report's durations. One that is unreadable, negative or over ten years is unknown, and costs nothing else.
/// </summary>
internal sealed class ReportDurations
{
    public const double Milliseconds = 1e3;
    public const double Nanoseconds = 1e9;

    private int _rejected;
    private int _firstLine;
    private string _firstWritten = "";

    /// <summary>An attribute of the current element, in seconds.</summary>
    /// <param name="xml">The report.</param>
    /// <param name="attribute">The attribute.</param>
    /// <param name="perSecond">How many of its units make a second.</param>
    public double? Read(ReportXml xml, string attribute, double perSecond = 1) =>
        xml[attribute] is { } written ? Read(written, xml.Line, perSecond) : null;

    /// <summary>A field that may be absent, in seconds.</summary>
    public double? Read(JsonInput? field, double perSecond = 1) =>
        field switch
        {
            null => null,
            { IsNumber: true } when IsSound(field.Number / perSecond) => field.Number / perSecond,
            { IsNumber: true } or { IsText: true } => Read(field.Text, field.Line, perSecond),
            _ => Reject("not a number", field.Line),
        };

    /// <summary>A number of units, or a duration that names its own, in seconds.</summary>
    public double? Read(string written, int line, double perSecond = 1)
    {
        if (Numbers.TryParse(written, out double units))
        {
            return IsSound(units / perSecond) ? units / perSecond : Reject(written, line);
        }

        bool readable = Durations.TryParse(written, out double seconds);
        return readable && IsSound(seconds) ? seconds : Reject(written, line);
    }

    /// <summary>The seconds between two moments, of which either may be unknown.</summary>
    public double? Between(DateTimeOffset? start, DateTimeOffset? end, int line)
    {
        if (end - start is not { TotalSeconds: double seconds })
        {
            return null;
        }

        return IsSound(seconds) ? seconds : Reject($"{seconds:0.###}s", line);
    }

    public static bool IsSound(double seconds) => seconds is >= 0 and <= Durations.MaxSeconds;

    /// <summary>Notes a time that is no duration, and gives the unknown one.</summary>
    public double? Reject(string written, int line)
    {
        if (_rejected == 0)
        {
            _firstLine = line;
            _firstWritten = written;
        }

        _rejected++;
        return null;
    }

    /// <summary>One warning for all the times that were rejected; null if none was.</summary>
    public string? Warning(string path)
    {
        if (_rejected == 0)
        {
            return null;
        }

        string others = _rejected > 1 ? $", like {_rejected - 1:N0} more" : "";
        return $"{path}:{_firstLine}: the time {Wording.Quote(_firstWritten)} is no duration and is ignored{others}";
    }
}

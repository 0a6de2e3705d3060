using System.Globalization;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>How long testing may take: a wall time for each agent, or a share of the whole suite.</summary>
public sealed record Budget
{
    private Budget(TimeSpan? time, double? share)
    {
        Time = time;
        Share = share;
    }

    internal TimeSpan? Time { get; }

    internal double? Share { get; }

    /// <summary>Reads a budget such as <c>10m</c>, <c>1h30m</c> or <c>40%</c>.</summary>
    /// <exception cref="InputException">
    /// The text is neither a time above zero nor a percentage from above 0 to 100.
    /// </exception>
    public static Budget Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        if (Numbers.Share(text) is > 0 and double share)
        {
            return OfShare(share);
        }

        if (Durations.TryParse(text, out double seconds) && seconds > 0)
        {
            return new Budget(TimeSpan.FromSeconds(seconds), null);
        }

        throw new InputException(
            $"{Wording.Quote(text)} is not a budget",
            "give a time such as 90s, 10m or 1h30m, or a share up to 100% such as 40%"
        );
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Time is { } time ? Durations.Format(time) : string.Create(CultureInfo.InvariantCulture, $"{Share * 100:0.##}%");

    internal static Budget OfShare(double share) => new(null, share);
}

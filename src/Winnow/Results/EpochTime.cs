using Winnow.Text;

namespace Winnow.Results;

/// <summary>Moments that JSON reports give in milliseconds since 1970.</summary>
internal static class EpochTime
{
    /// <summary>In about the year 5000. A later moment counts as unknown.</summary>
    private const double Latest = 1e14;

    /// <summary>Null for a field that is absent, 0 or no such number.</summary>
    public static DateTimeOffset? Of(JsonInput? field)
    {
        if (field is not { IsNumber: true, Number: > 0 and < Latest })
        {
            return null;
        }

        return DateTimeOffset.FromUnixTimeMilliseconds((long)field.Number);
    }
}

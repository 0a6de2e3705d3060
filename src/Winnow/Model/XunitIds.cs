using System.Buffers;

namespace Winnow.Model;

/// <summary>Old adapters of xUnit append a hash to some names, as in <c>Shop.Cart.Adds (18205c...)</c>.</summary>
internal static class XunitIds
{
    private const int HashDigits = 40;
    private const string Opening = " (";

    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789abcdef");

    /// <summary>The name less such a hash. Any other id is returned as it is.</summary>
    public static string WithoutHash(string id)
    {
        int start = id.Length - 1 - HashDigits - Opening.Length;
        if (start <= 0 || id[^1] != ')' || id.IndexOf(Opening, StringComparison.Ordinal) != start)
        {
            return id;
        }

        ReadOnlySpan<char> name = id.AsSpan(0, start);
        bool isMethod = name.Contains('.') && !name.ContainsAny(" /:");
        return isMethod && !id.AsSpan(start + Opening.Length, HashDigits).ContainsAnyExcept(HexDigits)
            ? id[..start]
            : id;
    }
}

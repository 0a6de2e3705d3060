using Winnow.Text;

namespace Winnow.Model;

/// <summary>
/// A test's id, as its runner lists it or a report names it. Ids are equal when their text is, and sort by code unit.
/// </summary>
/// <remarks>
/// It is a class because the framework's collections are compiled ahead of time for classes only. For a struct, they
/// would be compiled at each start of the tool.
/// </remarks>
internal sealed class TestId : IEquatable<TestId>, IComparable<TestId>
{
    /// <summary>Worked out at first use, since most ids of a large report are never hashed. 0 until then.</summary>
    private int _hash;

    /// <exception cref="InputException">The text is too long for an id.</exception>
    public TestId(string text) => Text = Limits.RequireIdLength(text);

    private TestId() => Text = "";

    /// <summary>Takes ids with the same <see cref="HistoryKey"/> for one test.</summary>
    public static IEqualityComparer<TestId> ByHistoryKey { get; } = new HistoryKeyComparer();

    public string Text { get; private init; }

    /// <summary>
    /// What the history knows the test by. A runner's list and its reports may spell one test differently, and both
    /// spellings have this key.
    /// </summary>
    public string HistoryKey => field ??= HistoryKeyOf(Text);

    /// <summary>The id as a message shows it.</summary>
    public string Quoted => Wording.Quote(Text);

    /// <summary>An id from a store, which an earlier version may have filled with no limit on length.</summary>
    public static TestId Stored(string text) => new() { Text = text };

    /// <inheritdoc cref="HistoryKey"/>
    public static string HistoryKeyOf(string id) => PytestIds.ReportedForm(XunitIds.WithoutHash(TrxIds.Unescaped(id)));

    public static bool operator ==(TestId? left, TestId? right) => left?.Equals(right) ?? right is null;

    public static bool operator !=(TestId? left, TestId? right) => !(left == right);

    public bool Equals(TestId? other) => other is not null && Text == other.Text;

    public override bool Equals(object? obj) => Equals(obj as TestId);

    public override int GetHashCode()
    {
        if (_hash == 0)
        {
            _hash = Text.GetHashCode();
        }

        return _hash;
    }

    public int CompareTo(TestId? other) => string.CompareOrdinal(Text, other?.Text);

    public override string ToString() => Text;

    private sealed class HistoryKeyComparer : IEqualityComparer<TestId>
    {
        public bool Equals(TestId? x, TestId? y) => x?.HistoryKey == y?.HistoryKey;

        public int GetHashCode(TestId id) => id.HistoryKey.GetHashCode(StringComparison.Ordinal);
    }
}

namespace Winnow.Results;

/// <summary>What a report says of a case beyond its outcome. A runner needs it, and the history does not.</summary>
internal sealed record CaseDetail
{
    public static CaseDetail None { get; } = new();

    /// <summary>The files, classes and suites that hold the case, as the report spells them, nearest first.</summary>
    public string[] Holders { get; init; } = [];

    /// <summary>Why it failed, and what it printed.</summary>
    public string? Output { get; init; }

    /// <summary>
    /// True where the report has an error that the tool does not count, as PHPUnit 9 has for a risky test.
    /// </summary>
    public bool OnlyWarned { get; init; }
}

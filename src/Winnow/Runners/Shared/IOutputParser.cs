namespace Winnow.Runners.Shared;

/// <summary>Understands what one tool prints, and tells a <see cref="ToolRun"/> of the tests that it names.</summary>
internal interface IOutputParser
{
    /// <summary>Takes a line of standard output.</summary>
    /// <returns>True for a message, and false for a line that is for people, which is kept to be shown.</returns>
    bool Parse(string line);

    /// <summary>Reads what the tool left behind, once it has ended by itself.</summary>
    void ReadReports() { }
}

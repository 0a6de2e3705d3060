using System.Text.RegularExpressions;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet.Arguments;

/// <summary>The arguments of <c>dotnet test</c> that follow <c>--</c> on winnow's command line.</summary>
internal sealed partial class TestArguments
{
    /// <summary>The full path of the project or solution that replaces those of winnow.toml.</summary>
    public string? Project { get; set; }

    public BuildOptions Build { get; } = new();

    public bool NoBuild { get; set; }

    public string? Filter { get; set; }

    /// <summary>The full path of a .runsettings file.</summary>
    public string? RunSettings { get; set; }

    public string? ResultsDirectory { get; set; }

    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>How many modules may run side by side.</summary>
    public int? MostModules { get; set; }

    /// <summary>How many tests all the modules together must have.</summary>
    public int LeastTests { get; set; }

    /// <inheritdoc cref="VsTestOptions.Loggers"/>
    public List<string> Loggers { get; } = [];

    /// <inheritdoc cref="VsTestOptions.Collectors"/>
    public List<string> Collectors { get; } = [];

    public List<string> AdapterPaths { get; } = [];

    public BlameOptions? Blame { get; set; }

    /// <summary>The names of the options that only VSTest takes.</summary>
    public List<string> VsTestOnly { get; } = [];

    /// <summary>The options that VSTest lacks, each followed by its values. A test program may know them.</summary>
    public List<string> PlatformOnly { get; } = [];

    public bool NoLaunchProfile { get; set; }

    public bool NoLaunchProfileArguments { get; set; }

    /// <summary>What follows a second <c>--</c>: run settings for VSTest, or arguments for a test program.</summary>
    public List<string> Inline { get; } = [];

    /// <summary>What the user should know of options that shape a display which winnow replaces.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>Whether they hold a filter in any language.</summary>
    public bool Filters => Filter is not null || PlatformOnly.Concat(Inline).Any(FilterOption().IsMatch);

    /// <summary>Whether they may leave tests out. Run settings can hold filters.</summary>
    public bool SelectsTests =>
        Filters
        || Project is not null
        || RunSettings is not null
        || Build.SetsProperty("VSTestTestCaseFilter")
        || Build.Over([]).Any(word => word.Split('=', ':')[0] is "-f" or "--framework");

    /// <summary>Whether a filter goes by the names of rows, and so may select only some rows of a test.</summary>
    public bool SelectsRows =>
        RowProperty().IsMatch(Filter ?? "") || PlatformOnly.Concat(Inline).Any(RowProperty().IsMatch);

    [GeneratedRegex(@"^(--(treenode-)?filter|NUnit\.Where=|RunConfiguration\.TestCaseFilter=)")]
    private static partial Regex FilterOption();

    [GeneratedRegex(
        @"(^|[(&|=:])\s*(DisplayName|Name|Id)\s*!?[=~]|^--filter-(not-)?display-name",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex RowProperty();
}

using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>A test tool as it is used without winnow.</summary>
/// <remarks>
/// Neither its command nor its report goes through winnow's own code, where a fault would be the same on both sides.
/// </remarks>
internal abstract class BareTool
{
    protected const string Message = "planted failure";

    /// <summary>The shell command that tests a project which has no options of its own.</summary>
    public abstract string UsualCommand { get; }

    public static BareTool For(string runner, Checkout checkout) =>
        runner switch
        {
            "dotnet" => new DotnetTool(checkout),
            "pytest" => new PytestTool(checkout),
            "go" => new GoTool(checkout),
            "jest" => NodeTool.Jest(checkout),
            "vitest" => NodeTool.Vitest(checkout),
            "ctest" => new CTestTool(checkout),
            "googletest" => new GoogleTestTool(checkout),
            "robot" => new RobotTool(),
            "maven" => new MavenTool(checkout),
            _ => throw new CannotCompareException($"the runner '{runner}' has no tool to compare with"),
        };

    /// <summary>What makes the next run write a report of each test into a folder.</summary>
    public abstract Additions PrepareReport(string folder);

    /// <summary>The results of a run. There are none if it wrote no report.</summary>
    public abstract IEnumerable<Row> Read(FinishedRun run);

    /// <summary>Edits of the checkout that should make a test fail, the likeliest first.</summary>
    public abstract IEnumerable<Edit> EditsThatFail(Row row);

    /// <summary>What the tool's report calls the test that has this id in winnow.</summary>
    public virtual string NameOf(string id) => id;

    /// <summary>Names that cover a test together with its fellow cases, the narrowest first.</summary>
    public virtual string[] WiderNames(string test) => [];
}

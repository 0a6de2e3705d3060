using Winnow.Covering;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>What a file says that each test covers, and where in the code those items are.</summary>
internal sealed class TestCoverage(string path)
{
    public CoverFile Cover { get; } = new(path);

    /// <summary>The places of items, by their numbers. A matrix gives none but in its items' names.</summary>
    public Dictionary<int, CodePlace> Places { get; } = [];

    /// <summary>What ran while no test did, such as imports.</summary>
    public HashSet<CodePlace> OutsideTests { get; } = [];

    /// <summary>What ran to set some test up or to tear it down, and so perhaps for other tests too.</summary>
    public HashSet<CodePlace> SetUp { get; } = [];

    /// <summary>Why a test may run more than its items show, in words that follow "it".</summary>
    public string? Doubt { get; set; }

    /// <summary>Says that a test covers an item.</summary>
    /// <param name="test">The test.</param>
    /// <param name="place">Where the item is.</param>
    /// <param name="detail">What sets it apart from the lines themselves, as for a branch or a mutant.</param>
    public void Add(CoveringTest test, CodePlace place, string detail = "")
    {
        int item = Cover.AddItem($"{place}{detail}", line: 0);
        Places.TryAdd(item, place);
        test.Items.Add(item);
    }

    public CoveringTest Test(string name) => Cover.AddTest(name, cost: null, line: 0);

    /// <summary>Refuses the file if it names no test, or if its only name is likely to be the whole run's.</summary>
    /// <param name="format">The format's name.</param>
    /// <param name="lack">What the file is without if it names none.</param>
    /// <param name="remedy">How to have the tool name tests.</param>
    /// <param name="namesAreTests">Whether even a single name is known to be a test's.</param>
    public TestCoverage RequireTests(string format, string lack, string remedy, bool namesAreTests = false)
    {
        if (Cover.ItemCount == 0)
        {
            throw CoverageFormats.Refusal(path, $"{format} without {lack}", remedy);
        }

        if (Cover.Tests is [string only] && !namesAreTests)
        {
            string cause = $"this is {format} with all its coverage under one name, {Wording.Quote(only)}";
            throw new InputException(path, cause, remedy);
        }

        return this;
    }
}

using Winnow.Planning.Order;

namespace Winnow.Planning;

/// <summary>What no cut between batches may divide: the selected tests of a unit, or one test that has none.</summary>
internal sealed class Block
{
    private Block(Candidate first) => Tests = [first];

    public List<Candidate> Tests { get; }

    public Candidate First => Tests[0];

    /// <summary>Microseconds, with the set-up.</summary>
    public long Duration { get; private set; }

    /// <summary>The blocks of these tests, in the order of each one's first.</summary>
    public static Block[] Of(IEnumerable<Candidate> tests)
    {
        var blocks = new List<Block>();
        var ofUnit = new Dictionary<TestUnit, Block>();
        foreach (Candidate test in tests)
        {
            TestUnit? unit = test.Place?.Block;
            if (unit is not null && ofUnit.TryGetValue(unit, out Block? block))
            {
                block.Tests.Add(test);
            }
            else
            {
                block = new Block(test);
                blocks.Add(block);
                if (unit is not null)
                {
                    ofUnit[unit] = block;
                }
            }

            block.Duration += test.Duration;
        }

        foreach (Block block in ofUnit.Values)
        {
            block.Duration += SharedSetUp.TimeOf(block.Tests);
        }

        return [.. blocks];
    }

    /// <summary>
    /// The tool's order for units. Other tests go by name, since neighbours share classes and fixtures.
    /// </summary>
    public static int CompareUsual(Block a, Block b)
    {
        if (a.First.Place?.Block is { } unitA && b.First.Place?.Block is { } unitB)
        {
            return unitA.Tests[0].Index - unitB.Tests[0].Index;
        }

        int unitsFirst = b.First.HasUnit.CompareTo(a.First.HasUnit);
        return unitsFirst != 0 ? unitsFirst : a.First.Id.CompareTo(b.First.Id);
    }

    /// <summary>
    /// The blocks' tests as a batch holds them: in the tool's order if they have units, else by rank.
    /// </summary>
    public static Candidate[] Join(Block[] blocks)
    {
        IEnumerable<Candidate> tests = blocks.SelectMany(block => block.Tests);
        bool keepsOrder = Array.Exists(blocks, block => block.First.HasUnit);
        return [.. tests.OrderBy(test => keepsOrder ? test.Place!.Index : test.Rank)];
    }
}

using Winnow.Text;

namespace Winnow.Covering;

/// <summary>
/// Reads a cover file that is a table. With an item column, each row is a pair of a test and an item. Without one it is
/// a matrix: every other column is an item, and a cell says whether the row's test covers it.
/// </summary>
internal static class CoverTable
{
    public static readonly Column Test = new(true, "test", "testname", "testid", "testcase", "set", "name", "id");

    private static readonly Column Item = new(
        false,
        "item",
        "items",
        "requirement",
        "requirements",
        "line",
        "fault",
        "covers"
    );
    private static readonly Column Cost = new(false, "cost", "duration", "durations", "seconds", "weight");

    public static void Read(CoverFile file, string text)
    {
        using Table table = Table.Parse(file.Path, text, [Test, Item, Cost]);
        Column[] matrixColumns = table.Heading(Item) is null ? table.OtherColumns() : [];
        foreach (Column column in matrixColumns)
        {
            file.AddItem(TitleOf(column), table.Line);
        }

        while (table.Next())
        {
            ReadRow(file, table, matrixColumns);
        }

        if (table.Heading(Cost) is not null)
        {
            RequireCosts(file);
        }
    }

    private static void ReadRow(CoverFile file, Table table, Column[] matrixColumns)
    {
        double? cost = ReadCost(table);
        string name = table.RequiredText(Test);
        string? item = table.Text(Item);
        CoveringTest test = file.AddTest(name, cost, table.Line);
        if (item is not null)
        {
            test.Items.Add(file.AddItem(item, table.Line));
        }

        foreach (Column column in matrixColumns)
        {
            if (IsTicked(table, column))
            {
                test.Items.Add(file.AddItem(TitleOf(column), table.Line));
            }
        }
    }

    /// <summary>A cost or weight with no unit in its heading is a plain number. Any other is a duration.</summary>
    private static double? ReadCost(Table table)
    {
        bool plainNumber = (table.Heading(Cost) is "cost" or "weight") && table.Unit(Cost) is null;
        return plainNumber ? table.Number(Cost) : table.Seconds(Cost);
    }

    private static bool IsTicked(Table table, Column column)
    {
        string cell = table.Cell(column).Trim().ToString().ToLowerInvariant();
        if (cell is "1" or "1.0" or "x" or "y" or "yes" or "true")
        {
            return true;
        }

        if (cell is "" or "0" or "0.0" or "-" or "n" or "no" or "false")
        {
            return false;
        }

        throw table.Error(
            $"{Wording.Quote(cell)} under {Wording.Quote(TitleOf(column))} is neither yes nor no",
            "write 1 or 0, or name the column 'item' for a list of pairs"
        );
    }

    private static string TitleOf(Column column) => column.Names[0];

    private static void RequireCosts(CoverFile file)
    {
        string? withoutCost = file.Tests.FirstOrDefault(test => file.CostOf(test) is null);
        if (withoutCost is not null)
        {
            string cause = $"{Wording.Quote(withoutCost)} has no cost";
            throw new InputException(file.Path, cause, "give every test one, or none");
        }
    }
}

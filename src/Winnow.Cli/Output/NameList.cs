namespace Winnow.Cli.Output;

/// <summary>Names tests or problems in a summary, a line each, up to what a reader can use.</summary>
internal static class NameList
{
    private const int MostNamed = 100;

    public static void Print(Piece label, IReadOnlyList<Piece[]> lines)
    {
        foreach (Piece[] line in lines.Take(MostNamed))
        {
            Terminal.Out.Line([label, .. line]);
        }

        if (lines.Count > MostNamed)
        {
            Terminal.Out.Line(label, $"and {lines.Count - MostNamed:N0} more, which --json names");
        }
    }

    public static void Print(Piece label, IEnumerable<string> names) =>
        Print(label, [.. names.Select(name => new Piece[] { name })]);
}

namespace Winnow.Metamorphic;

/// <summary>What strategies know of a relation.</summary>
/// <param name="Name">The relation's name.</param>
/// <param name="Parameters">In rising order; empty if it has none.</param>
internal sealed record RelationShape(string Name, double[] Parameters)
{
    /// <summary>How many ways there are to apply it. A relation with no parameter has one.</summary>
    public int Settings => Math.Max(1, Parameters.Length);

    /// <summary>Names what is learned about it, which holds only for these parameters.</summary>
    public string Key
    {
        get
        {
            string exactValues = string.Join(',', Parameters.Select(BitConverter.DoubleToInt64Bits));
            return $"{Name}/{SeededRandom.Hash(exactValues):x}";
        }
    }

    public double? Parameter(int index) => Parameters.Length > 0 ? Parameters[index] : null;

    /// <summary>The size of a setting's change: its parameter's distance from 0.</summary>
    public double Size(int index) => Math.Abs(Parameter(index) ?? 0);

    /// <summary>The places of the parameters that make a smaller change than this one, from the smallest up.</summary>
    public IEnumerable<int> SmallerThan(int index) =>
        Enumerable.Range(0, Parameters.Length).Where(other => Size(other) < Size(index)).OrderBy(Size);
}

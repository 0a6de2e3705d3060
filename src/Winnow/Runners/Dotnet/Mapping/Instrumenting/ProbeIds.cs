namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>The ids that an assembly's code gives the probe: for each method its own, and then its cache's.</summary>
/// <param name="First">The first of them.</param>
/// <param name="Methods">How many methods the assembly has. Their rows count from 1.</param>
internal sealed record ProbeIds(int First, int Methods)
{
    private const int PerMethod = 2;

    /// <summary>The first id of the next assembly.</summary>
    public int End => OfMethod(Methods + 1);

    public int OfMethod(int row) => First + (PerMethod * row);

    public int OfCache(int row) => OfMethod(row) + 1;

    public int RowOf(int id) => (id - First) / PerMethod;
}

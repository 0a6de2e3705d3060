namespace Winnow.Analog.Tones;

/// <summary>
/// The Veinott-Wagner network. Its nodes are the regions' edges in order. One unit flows from the first to the last,
/// over free arcs between neighbours and an arc of cost -1 for each region.
/// </summary>
/// <param name="Nodes">Each node's frequency, ascending.</param>
/// <param name="Tails">For each region's arc, the node of its lower edge.</param>
/// <param name="Heads">For each region's arc, the node of its upper edge.</param>
internal sealed record Network(double[] Nodes, int[] Tails, int[] Heads)
{
    public const int FreeArcCost = 0;
    public const int RegionArcCost = -1;

    public static Network Of(Region[] regions)
    {
        // The edges are numbered with all the lower ones first.
        double[] lows = Array.ConvertAll(regions, region => region.Low);
        double[] highs = Array.ConvertAll(regions, region => region.High);
        double[] hertz = [.. lows, .. highs];
        int[] edges = [.. Enumerable.Range(0, hertz.Length)];
        Array.Sort(hertz, edges);

        // Equal edges share a node. The distinct frequencies are gathered at the front of the same array.
        int[] nodeOfEdge = new int[edges.Length];
        int node = -1;
        for (int i = 0; i < hertz.Length; i++)
        {
            if (i == 0 || hertz[i] != hertz[node])
            {
                node++;
            }

            hertz[node] = hertz[i];
            nodeOfEdge[edges[i]] = node;
        }

        return new Network(hertz[..(node + 1)], nodeOfEdge[..regions.Length], nodeOfEdge[regions.Length..]);
    }
}

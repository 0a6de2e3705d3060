namespace Winnow.Analog.Tones;

/// <summary>The fewest frequencies that meet every region, by the two methods of Bentobache, Bounceur, Euler, Kieffer and Mir.</summary>
internal static class Stabbing
{
    /// <summary>The interval algorithm: go through the regions by upper edge, and put a tone just below each that no tone meets yet.</summary>
    public static List<double> ByIntervals(Region[] regions)
    {
        Region[] sorted = [.. regions];
        Array.Sort(Array.ConvertAll(sorted, region => region.High), sorted);
        var tones = new List<double>();
        foreach (Region region in sorted)
        {
            if (tones.Count == 0 || region.Low > tones[^1])
            {
                tones.Add(Math.BitDecrement(region.High));
            }
        }

        return tones;
    }

    /// <summary>
    /// Drops, in linear time, most regions that hold another: whatever meets the inner one meets them. A region goes if
    /// one that starts in a later bucket ends no later.
    /// </summary>
    public static Region[] Innermost(Region[] regions)
    {
        int buckets = Math.Clamp(regions.Length / 8, 1, 1 << 16);
        (double least, double most) = (double.MaxValue, 0);
        foreach (Region region in regions)
        {
            (least, most) = (double.MinNative(least, region.Low), double.MaxNative(most, region.Low));
        }

        double scale = most - least > 1e-300 ? (buckets - 1) / (most - least) : 0;
        double[] earliestEnd = new double[buckets + 1];
        Array.Fill(earliestEnd, double.PositiveInfinity);
        foreach (Region region in regions)
        {
            ref double end = ref earliestEnd[(int)((region.Low - least) * scale)];
            end = double.MinNative(end, region.High);
        }

        for (int bucket = buckets - 1; bucket >= 0; bucket--)
        {
            earliestEnd[bucket] = Math.Min(earliestEnd[bucket], earliestEnd[bucket + 1]);
        }

        return Array.FindAll(regions, region => region.High < earliestEnd[(int)((region.Low - least) * scale) + 1]);
    }

    /// <summary>
    /// The Veinott-Wagner network. Its nodes are the regions' edges in order. One unit flows from the first to the last,
    /// over free arcs between neighbours and an arc of cost -1 for each region.
    /// </summary>
    public static (double[] Nodes, int[] Tails, int[] Heads) Network(Region[] regions)
    {
        double[] edges =
        [
            .. Array.ConvertAll(regions, region => region.Low),
            .. Array.ConvertAll(regions, region => region.High),
        ];
        int[] owners = [.. Enumerable.Range(0, edges.Length)];
        Array.Sort(edges, owners);
        (int[] nodeOf, int count) = (new int[edges.Length], 0);
        for (int i = 0; i < edges.Length; i++)
        {
            count += i == 0 || edges[i] != edges[count - 1] ? 1 : 0;
            (edges[count - 1], nodeOf[owners[i]]) = (edges[i], count - 1);
        }

        return (edges[..count], nodeOf[..regions.Length], nodeOf[regions.Length..]);
    }

    /// <summary>
    /// Network simplex, from the spanning tree of the free arcs. With one source and no capacities, an entering arc always
    /// replaces its head's tree arc. Pricing the nodes from left to right lets the new potentials reach the subtree as it is
    /// walked, and the search ends on a pass that finds no arc of negative reduced cost. The tones are where the dual rises.
    /// </summary>
    public static List<double> ByNetworkSimplex(Region[] regions)
    {
        (double[] nodes, int[] tails, int[] heads) = Network(regions);
        (int[] firstInto, int[] nextInto) = ([.. nodes.Select(_ => -1)], new int[heads.Length]);
        for (int arc = 0; arc < heads.Length; arc++)
        {
            (nextInto[arc], firstInto[heads[arc]]) = (firstInto[heads[arc]], arc);
        }

        (int Parent, int Cost)[] tree = [.. nodes.Select((_, node) => (node - 1, 0))];
        int[] potentials = new int[nodes.Length];
        for (bool pivoted = true; pivoted; )
        {
            pivoted = false;
            for (int node = 1; node < nodes.Length; node++)
            {
                potentials[node] = potentials[tree[node].Parent] + tree[node].Cost;
                Price(node - 1, node, 0);
                for (int arc = firstInto[node]; arc >= 0; arc = nextInto[arc])
                {
                    Price(tails[arc], node, -1);
                }
            }

            void Price(int tail, int head, int cost)
            {
                if (cost + potentials[tail] - potentials[head] < 0)
                {
                    (tree[head], potentials[head], pivoted) = ((tail, cost), potentials[tail] + cost, true);
                }
            }
        }

        return [.. nodes.Where((_, node) => node + 1 < nodes.Length && potentials[node + 1] < potentials[node])];
    }
}

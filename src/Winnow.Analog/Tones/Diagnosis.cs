namespace Winnow.Analog.Tones;

/// <summary>Two faults are told apart where one surely fails a measurement and the other surely passes it. Each pair becomes one more fault to detect.</summary>
internal static class Diagnosis
{
    public const int MostFaults = 1000;

    /// <summary>The regions of the pairs, numbered on from the real faults, and the groups of detectable faults that cannot be told apart.</summary>
    public static (List<Region> Pairs, List<int[]> Groups) Of(Regions regions)
    {
        int[] faults = [.. regions.All.Select(region => region.Fault).Distinct().Order()];
        if (faults.Length > MostFaults)
        {
            throw new InputException(
                $"--diagnose takes up to {MostFaults:N0} faults, and there are {faults.Length:N0}",
                "select fewer"
            );
        }

        Dictionary<(int, int), List<Region>> Joined(Region[] some) =>
            some.GroupBy(region => (region.Fault, region.Measure)).ToDictionary(own => own.Key, Hitting.Union);
        (Dictionary<(int, int), List<Region>> sure, Dictionary<(int, int), List<Region>> possible) = (
            Joined(regions.All),
            Joined(regions.Possible ?? regions.All)
        );
        IEnumerable<Region> Only(int fails, int passes) =>
            Enumerable
                .Range(0, regions.Measures.Count)
                .SelectMany(measure =>
                    sure.GetValueOrDefault((fails, measure), [])
                        .SelectMany(region => Less(region, possible.GetValueOrDefault((passes, measure), [])))
                );
        (List<Region> pairs, int number) = ([], regions.Faults.Count);
        Dictionary<int, int> group = faults.ToDictionary(fault => fault, fault => fault);
        foreach ((int a, int b) in faults.SelectMany((a, place) => faults.Skip(place + 1).Select(b => (a, b))))
        {
            int before = pairs.Count;
            pairs.AddRange(Only(a, b).Concat(Only(b, a)).Select(region => region with { Fault = number }));
            number++;
            (int into, int from) = (group[a], group[b]);
            Array.ForEach(pairs.Count == before && into != from ? faults : [], fault =>
                group[fault] = group[fault] == from ? into : group[fault]
            );
        }

        return (
            pairs,
            [
                .. faults
                    .GroupBy(fault => group[fault])
                    .Select(members => members.ToArray())
                    .Where(members => members.Length > 1),
            ]
        );
    }

    private static IEnumerable<Region> Less(Region region, List<Region> holes)
    {
        double from = region.Low;
        foreach (Region hole in holes.Append(region with { Low = region.High }))
        {
            if (Math.Min(hole.Low, region.High) > from)
            {
                yield return region with
                {
                    Low = from,
                    High = Math.Min(hole.Low, region.High),
                };
            }

            from = Math.Max(from, hole.High);
        }
    }
}

namespace Winnow.Impact;

internal static class Knobs
{
    public static Dictionary<string, double> Values { get; set; } = [];

    public static double Get(string name, double usual) => Values.GetValueOrDefault(name, usual);
}

namespace Winnow.Tests.Model;

public sealed class SortingTests
{
    [Fact]
    public void Places_come_as_a_stable_sort_gives_them()
    {
        double[] values = [double.NegativeInfinity, -2.5, -1e-300, -0.0, 0, 1e-300, 1, double.MaxValue];
        var random = new Random(Seed: 1);
        for (int length = 0; length < 70; length++)
        {
            double[] keys = random.GetItems(values, length);

            Assert.Equal(Enumerable.Range(0, length).OrderBy(place => keys[place]), Sorting.Order(keys));
        }
    }
}

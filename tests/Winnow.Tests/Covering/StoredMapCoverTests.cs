using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Model;

namespace Winnow.Tests.Covering;

public sealed class StoredMapCoverTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_items_are_functions_and_files_but_not_the_tests_own_code()
    {
        StoreMap();

        Finished own = _box.Winnow("cover").Expect(0);
        Finished named = _box.Winnow("cover", _box.StorePath).Expect(0);

        Assert.Equal("check.py::gone\ncheck.py::wide\n", own.Out.ReplaceLineEndings("\n"));
        Assert.Contains("cover 3 items", own.Error);
        Assert.Equal(own.Out, named.Out);
    }

    [Fact]
    public void A_plan_needs_no_cover_for_what_only_a_removed_test_used()
    {
        StoreMap();
        _box.Remember("1", [("check.py::narrow", "passed", 1), ("check.py::wide", "passed", 5)]);
        _box.Write("tests.txt", "check.py::narrow\ncheck.py::wide\n");

        Finished plan = _box.Winnow("plan", "--json", "--tests=tests.txt", "--budget=1ms", "--cover=map").Expect(0);

        Assert.Equal(["check.py::wide"], plan.Tests());
    }

    [Fact]
    public void A_store_without_a_map_is_refused() =>
        Assert.Contains("make one with 'winnow run --map'", _box.Winnow("cover").Expect(2).Error);

    private void StoreMap()
    {
        _box.Write("calc.py", "def add(): pass\ndef old(): pass\n");
        _box.Write("check.py", "def narrow(): pass\ndef wide(): pass\n");
        _box.Write("rates.csv", "1");
        var map = new MapRecorder(_box.Root, DateTimeOffset.UtcNow);
        PartSet fixture = MapRecorder.Share("a fixture", [map.WholeFile("rates.csv")]);
        map.Add(new TestId("check.py::narrow"), [.. map.Line("calc.py", 1), .. map.Line("check.py", 1)], []);
        map.Add(new TestId("check.py::wide"), [.. map.Line("calc.py", 1), .. map.Line("check.py", 2)], [fixture]);
        map.Add(new TestId("check.py::gone"), map.Line("calc.py", 2), []);
        using HistoryStore store = HistoryStore.Create(_box.StorePath);
        store.Write(writer => writer.AddMap(map.Finish()));
    }
}

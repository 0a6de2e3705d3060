using Winnow.Execution.Claims;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Planning.Order;

namespace Winnow.Tests.Execution.Order;

public sealed class UnitTurnsTests
{
    private readonly UnitTurns _turns = new();
    private readonly Candidate[] _tests;

    public UnitTurnsTests()
    {
        ListedTest[] listed =
        [
            .. "abc".Select(name => new ListedTest(new TestId($"{name}"), "g") { Unit = $"{name}" }),
        ];
        var order = new UsualOrder(listed, TestOrder.Units, []);
        var demand = new Demand(listed[0].Id, Lab.Plain, forced: false, shared: []);
        _tests = Array.ConvertAll(listed, test => new Candidate
        {
            Id = test.Id,
            Group = test.Group,
            Demand = demand,
            Rank = 0,
            Place = order.Of(test.Id),
        });
    }

    [Fact]
    public async Task A_unit_keeps_company_only_once_its_own_batch_has_ended()
    {
        var confirmation = new Lineup(Purpose.Confirm, Sought: [_tests[1]], Tests: _tests[..2]);
        IDisposable? own = await TryTakeAsync(Lineup.Of(Purpose.Run, [_tests[0]]));

        Assert.Null(await TryTakeAsync(confirmation));
        own!.Dispose();
        Assert.NotNull(await TryTakeAsync(confirmation));
        Assert.NotNull(await TryTakeAsync(Lineup.Of(Purpose.Run, [_tests[2]])));
    }

    private Task<IDisposable?> TryTakeAsync(Lineup lineup) =>
        _turns.TakeAsync(lineup, givesUp: () => true, TimeProvider.System);
}

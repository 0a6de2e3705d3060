using Winnow.Execution;
using Winnow.Execution.Queues;
using Winnow.Model;
using Winnow.Planning;
using Winnow.Text;

namespace Winnow.Tests.Execution;

/// <summary>The order of choices that the queue in memory makes beyond what every queue promises.</summary>
public sealed class DispatcherTests
{
    private static readonly Lab TwoAgents = new(
        Lab.Workers(2),
        [new Resource("meter")],
        [new Rule(new Wildcard("meter*"), new Place("winnow.toml", 1)) { Uses = ["meter"] }]
    );

    [Fact]
    public void A_free_resource_goes_to_the_batch_that_was_planned_first()
    {
        Dispatcher dispatcher = Planned(("meter-later", 0, 5), ("meter-sooner", 1, 1));
        Assert.Equal(("meter-sooner", 1), Next(dispatcher));
        Assert.Null(dispatcher.Take(AlwaysTime));
    }

    [Fact]
    public void Every_idle_agent_gets_its_own_work_before_any_takes_over()
    {
        Dispatcher dispatcher = Planned(("first", 0, 0), ("second", 0, 1), ("own", 1, 9));
        Assert.Equal([("first", 0), ("own", 1)], [Next(dispatcher), Next(dispatcher)]);
    }

    [Fact]
    public void Work_for_an_idle_resource_is_taken_over_before_later_work_of_ones_own()
    {
        Dispatcher dispatcher = Planned(("first", 0, 0), ("meter", 0, 1), ("own", 1, 9));
        Assert.Equal([("first", 0), ("meter", 1)], [Next(dispatcher), Next(dispatcher)]);
    }

    [Fact]
    public void An_agent_with_no_time_takes_nothing_over()
    {
        Dispatcher dispatcher = Planned(("first", 0, 0), ("second", 0, 1));
        Next(dispatcher);
        Assert.Null(dispatcher.Take((_, agent) => agent == 0));
    }

    private static bool AlwaysTime(Batch batch, int agent) => true;

    private static (string Test, int Agent) Next(Dispatcher dispatcher)
    {
        Batch batch = dispatcher.Take(AlwaysTime)!;
        return (batch.Tests[0].Id.Text, batch.Agent);
    }

    private static Dispatcher Planned(params (string Test, int Agent, long Start)[] plan)
    {
        TestId[] tests = Array.ConvertAll(plan, entry => new TestId(entry.Test));
        Demand[] demands = Demands.Of(tests, TwoAgents, [], _ => { });
        var batches = new List<Batch>();
        for (int rank = 0; rank < plan.Length; rank++)
        {
            var test = new Candidate
            {
                Id = tests[rank],
                Group = null,
                Demand = demands[rank],
                Rank = rank,
            };
            batches.Add(new Batch([test]) { Agent = plan[rank].Agent, Start = plan[rank].Start });
        }

        return new Dispatcher(new Workload(TwoAgents, batches, Time: null));
    }
}

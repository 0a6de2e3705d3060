using Winnow.History;
using Winnow.Model;
using Winnow.Ranking;

namespace Winnow.Tests.Ranking;

public class CheckpointTests
{
    private const int Rounds = 70;

    // In this round, results arrive for this old cycle.
    private const int LateRound = 60;
    private const int LateCycle = 3;

    [Theory]
    [InlineData("auto")]
    [InlineData("network")]
    [InlineData("tableau")]
    public void A_checkpoint_changes_nothing_even_when_results_arrive_late(string name)
    {
        var settings = new RankerSettings { Name = name };
        using HistoryStore store = StoreWithCheckpoint(settings);
        using HistoryStore withoutCheckpoint = HistoryStore.Empty();
        withoutCheckpoint.Write(writer => writer.Merge(store));

        Assert.InRange(store.CheckpointPosition(settings.StateName, Ranker.StateVersion), 40, 60);
        Assert.Equal(RestoredState(withoutCheckpoint, settings), RestoredState(store, settings));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("network")]
    [InlineData("tableau")]
    public void A_checkpoint_of_another_version_is_not_used(string name)
    {
        var settings = new RankerSettings { Name = name };
        using HistoryStore store = StoreWithCheckpoint(settings);

        Assert.Equal(0, store.CheckpointPosition(settings.StateName, Ranker.StateVersion + 1));
    }

    /// <summary>The ranker is restored after each round, which is when checkpoints are saved.</summary>
    private static HistoryStore StoreWithCheckpoint(RankerSettings settings)
    {
        HistoryStore store = HistoryStore.Empty();
        for (int round = 0; round < Rounds; round++)
        {
            WriteRound(store, round);
            Checkpoints.Restore(store, settings);
        }

        return store;
    }

    private static void WriteRound(HistoryStore store, int round)
    {
        int number = round == LateRound ? LateCycle : round;
        var cycle = new Cycle($"{number}");
        var attempts = new List<Attempt>();
        foreach (int test in Enumerable.Range(start: round % 3, count: 8))
        {
            Outcome outcome = (round + test) % 5 == 0 ? Outcome.Failed : Outcome.Passed;
            attempts.Add(new Attempt(new TestId($"t{test}"), outcome, Duration: test));
        }

        store.Write(writer =>
        {
            writer.Add(cycle, attempts);
            writer.AddChanges(cycle, [$"file{round % 4}"]);
            writer.AddUnrun(cycle, [new TestId("t0"), new TestId("never")]);
        });
    }

    private static byte[] RestoredState(HistoryStore store, RankerSettings settings)
    {
        Ranker ranker = Checkpoints.Restore(store, settings);
        using var bytes = new MemoryStream();
        ranker.Save(new BinaryWriter(bytes));
        return bytes.ToArray();
    }
}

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

    [Fact]
    public void A_large_historys_latest_checkpoint_changes_nothing_and_gives_way_to_late_results()
    {
        const int LargeCycle = 4000;
        var settings = new RankerSettings();
        using HistoryStore store = HistoryStore.Empty();
        var positions = new List<long>();
        for (int round = 0; round <= LateRound; round++)
        {
            // Late results come for the cycle before last, and in the end for an old one.
            WriteRound(store, round, tests: round is < 10 or > 50 ? LargeCycle : 8);
            if (round == 58)
            {
                WriteRound(store, round - 1, tests: 8);
            }

            Checkpoints.Restore(store, settings);
            positions.Add(store.CheckpointPosition($"latest {settings.StateName}", Ranker.StateVersion));
            if (round is 9 or 57 or 58 or LateRound)
            {
                using HistoryStore withoutCheckpoint = HistoryStore.Empty();
                withoutCheckpoint.Write(writer => writer.Merge(store));
                Assert.Equal(RestoredState(withoutCheckpoint, settings), RestoredState(store, settings));
            }
        }

        Assert.Equal([0, 0, 0, 4, 4, 4, 4, 8, 8, 8], positions[..10]);
        Assert.Equal(LateRound, positions[^1]);
    }

    /// <summary>The ranker is restored after each round, which is when checkpoints are saved.</summary>
    private static HistoryStore StoreWithCheckpoint(RankerSettings settings)
    {
        HistoryStore store = HistoryStore.Empty();
        for (int round = 0; round < Rounds; round++)
        {
            WriteRound(store, round, tests: 8);
            Checkpoints.Restore(store, settings);
        }

        return store;
    }

    private static void WriteRound(HistoryStore store, int round, int tests)
    {
        int number = round == LateRound ? LateCycle : round;
        var cycle = new Cycle($"{number}");
        var attempts = new List<Attempt>();
        foreach (int test in Enumerable.Range(start: round % 3, count: tests))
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

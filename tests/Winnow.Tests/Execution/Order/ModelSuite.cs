using CsCheck;
using Winnow.Model;

namespace Winnow.Tests.Execution.Order;

/// <summary>What a test does about a flag that the tests of one process share.</summary>
internal enum Habit
{
    Independent,
    Sets,
    FailsWithout,
    SkipsWithout,
    FailsWith,
}

/// <summary>A test of a <see cref="ModelSuite"/>. Its id is "file::name".</summary>
internal sealed record ModelTest(string File, string Name, Habit Habit = Habit.Independent, int Flag = 0)
{
    public TestId Id { get; } = new($"{File}::{Name}");

    public double Seconds { get; init; } = 0.1;

    /// <summary>Runs it in a process with these flags set. A broken test still sets its flag.</summary>
    public Outcome Run(HashSet<int> flags, bool broken)
    {
        if (Habit == Habit.Sets)
        {
            flags.Add(Flag);
        }

        return (Habit, flags.Contains(Flag)) switch
        {
            (Habit.SkipsWithout, false) => Outcome.Skipped,
            (Habit.FailsWithout, false) or (Habit.FailsWith, true) => Outcome.Failed,
            _ => broken ? Outcome.Failed : Outcome.Passed,
        };
    }
}

/// <summary>
/// Tests in their tool's order, whose outcomes depend on those before them, in their file or another.
/// </summary>
internal sealed record ModelSuite(ModelTest[] Tests)
{
    private const int Flags = 3;

    /// <summary>Each stands here as often as it is to be drawn.</summary>
    private static readonly Habit[] Habits =
    [
        .. Enumerable.Repeat(Habit.Independent, 5),
        .. Enumerable.Repeat(Habit.Sets, 6),
        .. Enumerable.Repeat(Habit.FailsWithout, 2),
        .. Enumerable.Repeat(Habit.SkipsWithout, 3),
        Habit.FailsWith,
    ];

    public static Gen<ModelSuite> Any { get; } =
        Gen.Select(Laws.OneOf(Habits), Gen.Int[0, Flags - 1]).Array[1, 5].Array[1, 5].Select(FromFiles);

    /// <summary>The outcome of each test when the tool runs them all.</summary>
    public Dictionary<TestId, Outcome> Bare(ISet<TestId> broken)
    {
        HashSet<int> flags = [];
        return Tests.ToDictionary(test => test.Id, test => test.Run(flags, broken.Contains(test.Id)));
    }

    public override string ToString() => string.Join(", ", Tests.Select(test => $"{test.Id} {test.Habit} {test.Flag}"));

    /// <summary>Names fall as the places rise, so that no order by name is the tool's.</summary>
    private static ModelSuite FromFiles((Habit Habit, int Flag)[][] files)
    {
        const int HighestName = 9;

        IEnumerable<ModelTest> tests = files.SelectMany(
            (habits, file) =>
                habits.Select(
                    (test, place) =>
                        new ModelTest($"test_{file}.py", $"test_{HighestName - place}", test.Habit, test.Flag)
                )
        );
        return new ModelSuite([.. tests]);
    }
}

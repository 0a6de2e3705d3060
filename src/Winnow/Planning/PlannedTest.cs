using Winnow.Model;

namespace Winnow.Planning;

/// <summary>A test's place in a <see cref="Plan"/>.</summary>
public sealed class PlannedTest
{
    internal PlannedTest(Candidate test, string agent, long start, long duration)
    {
        Candidate = test;
        Agent = agent;
        Start = Micros.ToTime(start);
        Duration = Micros.ToTime(duration);
    }

    /// <summary>The test's id.</summary>
    public string Id => Candidate.Id.Text;

    /// <summary>The name of the agent that runs it.</summary>
    public string Agent { get; }

    /// <summary>When it starts, from the start of the run.</summary>
    public TimeSpan Start { get; }

    /// <summary>How long it takes. The first test of a batch includes the runner's start-up.</summary>
    public TimeSpan Duration { get; }

    /// <summary>Its chance of failing, from 0 to 1.</summary>
    public double Chance => Candidate.Chance;

    internal Candidate Candidate { get; }
}

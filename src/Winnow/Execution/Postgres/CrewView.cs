using System.Diagnostics;
using Winnow.Model;

namespace Winnow.Execution.Postgres;

/// <summary>Joins what several agents' executors report, each of its own batch, into one run for an observer.</summary>
internal sealed class CrewView(IRunObserver observer)
{
    private readonly Lock _gate = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly SortedDictionary<string, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)>> _activity =
        new(StringComparer.Ordinal);

    public TimeSpan Elapsed => _clock.Elapsed;

    /// <summary>An observer for one batch. Results are passed on only while the batch is still this agent's to run.</summary>
    public IRunObserver For(string agent, Func<bool> stillHeld) => new Part(this, agent, stillHeld);

    public void Note(string message) => Tell(all => all.Note(message));

    public void Show(string agent, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)> running) =>
        Tell(all =>
        {
            _activity[agent] = running;
            all.Tick(Elapsed, [.. _activity.Values.SelectMany(each => each)]);
        });

    private void Tell(Action<IRunObserver> news)
    {
        lock (_gate)
        {
            news(observer);
        }
    }

    private sealed class Part(CrewView view, string agent, Func<bool> stillHeld) : IRunObserver
    {
        public void Ended(TestResult result, int attempt, bool willRetry) =>
            WhileHeld(all => all.Ended(result, attempt, willRetry));

        public void Problem(RunnerException problem) => WhileHeld(all => all.Problem(problem));

        public void Note(string message) => view.Note(message);

        public void Tick(TimeSpan elapsed, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)> running) =>
            view.Show(agent, running);

        private void WhileHeld(Action<IRunObserver> news)
        {
            if (stillHeld())
            {
                view.Tell(news);
            }
        }
    }
}

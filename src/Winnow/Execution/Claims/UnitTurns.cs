using Winnow.Planning.Order;

namespace Winnow.Execution.Claims;

/// <summary>
/// Keeps a unit that runs as company from running on two agents at once. Units that are safe beside each other may
/// still use one folder or port each, and would then clash with themselves. Safe for several threads.
/// </summary>
internal sealed class UnitTurns
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private readonly List<Turn> _running = [];

    /// <summary>
    /// Waits until the lineup may start. Disposing the answer ends its turn. Null if told to give up.
    /// </summary>
    public async Task<IDisposable?> TakeAsync(Lineup lineup, Func<bool> givesUp, TimeProvider clock)
    {
        HashSet<TestUnit> units = [.. lineup.Tests.Select(test => test.Place?.Unit).OfType<TestUnit>()];
        var turn = new Turn(this, units, hasCompany: lineup.Tests.Length > lineup.Sought.Length);
        while (!TryBegin(turn))
        {
            await Task.Delay(PollInterval, clock);
            if (givesUp())
            {
                return null;
            }
        }

        return turn;
    }

    private bool TryBegin(Turn turn)
    {
        lock (_running)
        {
            if (_running.Exists(turn.ClashesWith))
            {
                return false;
            }

            _running.Add(turn);
            return true;
        }
    }

    private void End(Turn turn)
    {
        lock (_running)
        {
            _running.Remove(turn);
        }
    }

    private sealed class Turn(UnitTurns turns, HashSet<TestUnit> units, bool hasCompany) : IDisposable
    {
        private HashSet<TestUnit> Units => units;

        private bool HasCompany => hasCompany;

        public bool ClashesWith(Turn other) => (HasCompany || other.HasCompany) && Units.Overlaps(other.Units);

        public void Dispose() => turns.End(this);
    }
}

namespace Winnow.Scheduling.Search;

/// <summary>
/// The temperatures of simulated annealing with restarts. Each round cools geometrically from the start again, and is
/// longer than the last.
/// </summary>
/// <param name="startTemperature">The temperature at the start of a round.</param>
/// <param name="finalShare">The share of it that is left at the end.</param>
/// <param name="firstRoundMoves">The length of the first round.</param>
/// <param name="roundGrowth">The factor by which rounds grow.</param>
internal sealed class Cooling(double startTemperature, double finalShare, long firstRoundMoves, double roundGrowth)
{
    private long _roundMoves = firstRoundMoves;
    private long _move;

    public double StartTemperature => startTemperature;

    /// <summary>Counts a move, and returns its temperature.</summary>
    public double Next()
    {
        if (_move < _roundMoves)
        {
            _move++;
        }
        else
        {
            _move = 0;
            _roundMoves = (long)(_roundMoves * roundGrowth);
        }

        double progress = (double)_move / _roundMoves;
        return startTemperature * Math.Pow(finalShare, progress);
    }
}

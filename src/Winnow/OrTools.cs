using System.Globalization;
using Google.OrTools.Sat;

namespace Winnow;

/// <summary>Runs CP-SAT within an <see cref="Effort"/>.</summary>
internal static class OrTools
{
    /// <summary>CP-SAT's own measure of work takes about this many seconds a unit.</summary>
    private const double SecondsPerUnit = 3;

    /// <summary>Solves for up to this many seconds: on all cores by the clock, or else on one and repeatably.</summary>
    public static CpSolverStatus Solve(
        this CpSolver solver,
        CpModel model,
        Effort effort,
        double seconds,
        int seed,
        string parameters = "",
        SolutionCallback? callback = null
    )
    {
        string limit = effort.ByClock
            ? string.Create(
                CultureInfo.InvariantCulture,
                $"max_time_in_seconds:{Math.Max(0.001, Math.Min(seconds, effort.Left)):0.###}"
            )
            : string.Create(
                CultureInfo.InvariantCulture,
                $"max_deterministic_time:{Math.Max(0.001, seconds / SecondsPerUnit):0.###}"
            );
        string workers =
            parameters.Contains("num_workers", StringComparison.Ordinal) ? ""
            : effort.ByClock ? "num_workers:8"
            : "num_workers:1";
        solver.StringParameters = $"{limit} {workers} random_seed:{seed} catch_sigint_signal:false {parameters}";
        CpSolverStatus status = solver.Solve(model, callback);
        effort.Add((long)(solver.Response!.DeterministicTime * SecondsPerUnit * Effort.StepsPerSecond));
        return status;
    }
}

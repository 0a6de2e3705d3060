using System.Globalization;
using Google.OrTools.Sat;

namespace Winnow;

/// <summary>Runs CP-SAT within an <see cref="Effort"/>.</summary>
internal static class OrTools
{
    /// <summary>CP-SAT's own measure of work takes about this many seconds a unit.</summary>
    private const double SecondsPerUnit = 3;

    /// <summary>The least limit, in seconds or units of work, that is not 0 when written with three decimals.</summary>
    private const double LeastLimit = 0.001;

    private const int WorkersByClock = 8;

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
        string limit = LimitParameter(effort, seconds);
        string workers = WorkersParameter(effort, parameters);
        solver.StringParameters = $"{limit} {workers} random_seed:{seed} catch_sigint_signal:false {parameters}";
        CpSolverStatus status = solver.Solve(model, callback);

        double nominalSeconds = solver.Response!.DeterministicTime * SecondsPerUnit;
        effort.Add((long)(nominalSeconds * Effort.StepsPerSecond));
        return status;
    }

    private static string LimitParameter(Effort effort, double seconds)
    {
        if (effort.ByClock)
        {
            double wallSeconds = Math.Max(LeastLimit, Math.Min(seconds, effort.Left));
            return string.Create(CultureInfo.InvariantCulture, $"max_time_in_seconds:{wallSeconds:0.###}");
        }

        double units = Math.Max(LeastLimit, seconds / SecondsPerUnit);
        return string.Create(CultureInfo.InvariantCulture, $"max_deterministic_time:{units:0.###}");
    }

    /// <summary>Empty where the caller's own parameters set the number of workers.</summary>
    private static string WorkersParameter(Effort effort, string parameters)
    {
        if (parameters.Contains("num_workers", StringComparison.Ordinal))
        {
            return "";
        }

        int workers = effort.ByClock ? WorkersByClock : 1;
        return $"num_workers:{workers}";
    }
}

namespace Winnow.Scheduling;

/// <summary>How to schedule. All but the default are from Mossige, Gotlieb, Spieker, Meling and Carlsson.</summary>
internal enum ScheduleMethod
{
    /// <summary>Greedy schedules, then annealing and proof.</summary>
    Auto,

    /// <summary>TC-Sched, the paper's constraint model and search order.</summary>
    Cp,

    /// <summary>A baseline: most resources first, each at its earliest start.</summary>
    Greedy,

    /// <summary>A baseline: a random order and a random agent.</summary>
    Random,
}

namespace Winnow.Runners.Cargo;

/// <summary>How much a target's program can tell of its tests.</summary>
internal enum Harness
{
    /// <summary>It lists them, and reports in JSON as each starts and ends.</summary>
    Libtest,

    /// <summary>It lists them and runs one by name, as libtest-mimic does. Each gets a process.</summary>
    Imitation,

    /// <summary>Nothing but its exit code, so it is one test.</summary>
    Opaque,
}

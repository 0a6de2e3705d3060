using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Winnow.Processes;

/// <summary>
/// A Windows job object. It holds a process and all that this starts from then on, even after their parents have gone.
/// </summary>
internal sealed class WindowsJob : IDisposable
{
    private const string Kernel = "kernel32.dll";

    // Values of JOBOBJECTINFOCLASS.
    private const int AccountingClass = 1;
    private const int ExtendedLimitsClass = 9;

    private const uint KillOnJobClose = 0x2000;
    private const uint ExitCodeOfKilled = 1;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);

    private readonly SafeFileHandle _handle = CreateJobObjectW(attributes: 0, name: 0);

    private WindowsJob() { }

    private bool HasProcesses =>
        QueryInformationJobObject(_handle, AccountingClass, out Accounting now, Marshal.SizeOf<Accounting>(), 0)
        && now.ActiveProcesses > 0;

    /// <summary>Null on other systems, and where Windows refuses, as it does for a process that has ended.</summary>
    public static WindowsJob? Around(Process process)
    {
        if (!OperatingSystem.IsWindows())
        {
            return null;
        }

        var job = new WindowsJob();
        if (AssignProcessToJobObject(job._handle, process.SafeHandle))
        {
            return job;
        }

        job.Dispose();
        return null;
    }

    /// <summary>Says whether Windows is to kill the job's processes when winnow lets go of it, as by dying.</summary>
    /// <returns>Whether Windows agreed.</returns>
    public bool KillOnClose(bool kills)
    {
        var limits = new ExtendedLimits { Flags = kills ? KillOnJobClose : 0 };
        return SetInformationJobObject(_handle, ExtendedLimitsClass, in limits, Marshal.SizeOf<ExtendedLimits>());
    }

    /// <summary>Kills its processes, and waits at most this long until they are gone.</summary>
    public async Task KillAsync(TimeSpan patience)
    {
        long began = Stopwatch.GetTimestamp();
        TerminateJobObject(_handle, ExitCodeOfKilled);
        while (HasProcesses && Stopwatch.GetElapsedTime(began) < patience)
        {
            await Task.Delay(PollInterval);
        }
    }

    public void Dispose() => _handle.Dispose();

    [DllImport(Kernel)]
    private static extern SafeFileHandle CreateJobObjectW(nint attributes, nint name);

    [DllImport(Kernel)]
    private static extern bool AssignProcessToJobObject(SafeFileHandle job, SafeProcessHandle process);

    [DllImport(Kernel)]
    private static extern bool TerminateJobObject(SafeFileHandle job, uint exitCode);

    [DllImport(Kernel)]
    private static extern bool SetInformationJobObject(SafeFileHandle job, int kind, in ExtendedLimits value, int size);

    [DllImport(Kernel)]
    private static extern bool QueryInformationJobObject(
        SafeFileHandle job,
        int kind,
        out Accounting value,
        int size,
        nint sizeWritten
    );

    /// <summary>C's <c>JOBOBJECT_BASIC_ACCOUNTING_INFORMATION</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 48)]
    private struct Accounting
    {
        [FieldOffset(40)]
        public uint ActiveProcesses;
    }

    /// <summary>C's <c>JOBOBJECT_EXTENDED_LIMIT_INFORMATION</c>, in a 64-bit process.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 144)]
    private struct ExtendedLimits
    {
        [FieldOffset(16)]
        public uint Flags;
    }
}

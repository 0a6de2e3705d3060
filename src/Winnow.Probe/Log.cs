using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;

namespace Winnow.Probe;

/// <summary>
/// This process's log. It is mapped into memory, so that it is whole however the host ends: VSTest kills its hosts.
/// </summary>
internal static class Log
{
    private const int ChunkBytes = 1 << 20;

    private static readonly object Gate = new();
    private static readonly string[] Settings = ReadSettings();
    private static readonly FileStream Output = Create();
    private static MemoryMappedViewAccessor? _chunk;
    private static IntPtr _start;
    private static int _used = ChunkBytes;

    public static int IdCount { get; } = int.Parse(Settings[0], System.Globalization.CultureInfo.InvariantCulture);

    public static void Hit(int scope, int id)
    {
        lock (Gate)
        {
            Write(scope);
            Write(id);
        }
    }

    public static void Add(RecordKind kind, int scope, int id, string text)
    {
        // Writing a record may load an assembly of the framework, whose own record would land within it.
        if (Monitor.IsEntered(Gate))
        {
            return;
        }

        lock (Gate)
        {
            Write((int)kind);
            Write(scope);
            Write(id);
            Write(text.Length);
            foreach (char unit in text)
            {
                Write(unit);
            }
        }
    }

    private static string[] ReadSettings()
    {
        // An assembly that was loaded from bytes has no location.
        string location = typeof(Log).Assembly.Location;
        string folder = location.Length == 0 ? AppContext.BaseDirectory : Path.GetDirectoryName(location);
        return File.ReadAllLines(Path.Combine(folder, LogFormat.SettingsFile));
    }

    private static FileStream Create()
    {
        string path = Path.Combine(Settings[1], Guid.NewGuid().ToString("N"));
        return new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete);
    }

    private static void Write(int number)
    {
        if (_used == ChunkBytes)
        {
            Grow();
        }

        Marshal.WriteInt32(_start, _used, number);
        _used += sizeof(int);
    }

    /// <summary>The full chunk is left to the collector, because disposing of it would wait for the disk.</summary>
    private static void Grow()
    {
        long start = Output.Length;
        using var file = MemoryMappedFile.CreateFromFile(
            Output,
            mapName: null,
            start + ChunkBytes,
            MemoryMappedFileAccess.ReadWrite,
            HandleInheritability.None,
            leaveOpen: true
        );
        _chunk = file.CreateViewAccessor(start, ChunkBytes);
        _start = _chunk.SafeMemoryMappedViewHandle.DangerousGetHandle() + (int)_chunk.PointerOffset;
        _used = 0;
    }
}

using System.Runtime.InteropServices;
using System.Text;
using Microsoft.ML.OnnxRuntime;

namespace Winnow.Vision.Models;

/// <summary>ONNX Runtime uploads telemetry unless a variable is set before it loads.</summary>
internal static class OnnxTelemetry
{
    private const string Variable = "ORT_DISABLE_TELEMETRY";

    /// <summary>Must come before any other use of ONNX Runtime.</summary>
    public static void Disable()
    {
        Environment.SetEnvironmentVariable(Variable, "1");
        if (!OperatingSystem.IsWindows())
        {
            // On Unix, native code does not see what .NET sets.
            _ = SetNativeVariable(CString(Variable), CString("1"), overwrite: 1);
        }

        OrtEnv.Instance().DisableTelemetryEvents();
    }

    private static byte[] CString(string text) => Encoding.UTF8.GetBytes($"{text}\0");

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetNativeVariable(byte[] name, byte[] value, int overwrite);
}

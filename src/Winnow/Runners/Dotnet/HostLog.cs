namespace Winnow.Runners.Dotnet;

/// <summary>
/// xUnit and NUnit also log as errors what they report as failed tests. Such a message is no host's fault.
/// </summary>
internal static class HostLog
{
    public static bool IsFailedXunitTest(string message) => message.EndsWith("[FAIL]", StringComparison.Ordinal);

    public static bool IsFailedNUnitSetUp(string message) =>
        message.StartsWith("Setup failed for", StringComparison.Ordinal);
}

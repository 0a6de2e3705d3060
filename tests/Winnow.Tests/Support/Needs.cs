using Winnow.Processes;

namespace Winnow.Tests.Support;

/// <summary>Skips a test whose tool is absent, or fails it where REQUIRE_ALL_TOOLS is set, as in CI.</summary>
internal static class Needs
{
    private static readonly Lazy<string?> PythonWithPytest = new(() =>
        Array.Find(["python3", "python", "/usr/bin/python3"], python => CanImport(python, "pytest"))
    );

    public static void Shell() => Require(!OperatingSystem.IsWindows(), "a POSIX shell");

    public static void Program(string name) => Require(Launch.Which(name, ".") is not null, name);

    /// <summary>A Python that has pytest, and the given plugins.</summary>
    public static string Pytest(params string[] plugins)
    {
        string? python = PythonWithPytest.Value;
        Require(python is not null, "pytest");
        foreach (string plugin in plugins)
        {
            Require(CanImport(python!, plugin), plugin);
        }

        return python!;
    }

    public static void Require(bool present, string what)
    {
        bool maySkip = Environment.GetEnvironmentVariable("REQUIRE_ALL_TOOLS") is null;
        Assert.True(present || maySkip, $"{what} is not installed");
        Assert.SkipUnless(present, $"needs {what}");
    }

    private static bool CanImport(string python, string module)
    {
        if (Launch.Which(python, ".") is null)
        {
            return false;
        }

        using var box = new Sandbox();
        return box.Program(python, "-c", $"import {module}").Code == 0;
    }
}

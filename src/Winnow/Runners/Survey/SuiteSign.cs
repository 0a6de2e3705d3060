using Winnow.Model;

namespace Winnow.Runners.Survey;

/// <summary>Files that show a suite of some tool.</summary>
/// <param name="Tool">The tool.</param>
/// <param name="Names">Patterns for the files' names.</param>
internal sealed record SuiteSign(string Tool, params string[] Names)
{
    private readonly Wildcard[] _patterns = [.. Names.Select(name => new Wildcard(name))];

    /// <summary>All but those in package.json, which <see cref="NodeSuites"/> reads.</summary>
    public static SuiteSign[] All { get; } =
    [
        new("dotnet", "*.csproj", "*.fsproj", "*.vbproj")
        {
            Words = ["Microsoft.NET.Test.Sdk", "xunit", "NUnit", "MSTest", "TUnit", "IsTestProject"],
        },
        new("dotnet", "*Test*.csproj", "*Test*.fsproj", "*Test*.vbproj"),
        new("pytest", "pytest.ini", "conftest.py", "test_*.py", "*_test.py"),
        new("pytest", "tests.py") { Words = ["def test"] },
        new("go", "*_test.go"),
        new("ctest", "CMakeLists.txt") { Words = ["add_test", "_discover_tests"] },
        new("googletest", "CMakeLists.txt", "meson.build", "Makefile") { Words = ["gtest", "googletest"] },
        new("robot", "*.robot"),
        new("automake", "Makefile.am") { Words = ["TESTS =", "TESTS +=", "TESTS="] },
        new("bats", "*.bats"),
        new("bazel", "MODULE.bazel", "WORKSPACE", "WORKSPACE.bazel"),
        new("behat", "behat.yml", "behat.yml.dist"),
        new("behave", "behave.ini", ".behaverc"),
        new("behave", "*steps*.py") { Words = ["from behave "] },
        new("busted", ".busted", "*_spec.lua"),
        new("cabal", "*.cabal") { Words = ["test-suite"] },
        new("cargo", "Cargo.toml"),
        new("clojure", "*_test.clj", "*_test.cljc", "project.clj"),
        new("cypress", "cypress.config.*", "cypress.json"),
        new("dart", "*_test.dart"),
        new("deno", "deno.json", "deno.jsonc") { Words = ["test"] },
        new("dune", "dune") { Words = ["(test", "inline_tests"] },
        new("gradle", "build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"),
        new("julia", "runtests.jl"),
        new("karma", "karma.conf.*"),
        new("meson", "meson.build") { Words = ["test(", "test ("] },
        new("minitest", "*_test.rb", "test_*.rb"),
        new("mix", "mix.exs"),
        new("mocha", ".mocharc*"),
        new("pester", "*.Tests.ps1"),
        new("phpunit", "phpunit.xml", "phpunit.xml.dist", "phpunit.dist.xml", "*Test.php"),
        new("playwright", "playwright.config.*"),
        new("prove", "*.t") { Words = ["use Test"] },
        new("rebar3", "rebar.config"),
        new("rspec", ".rspec", "*_spec.rb"),
        new("sbt", "build.sbt"),
        new("swift", "Package.swift") { Words = ["testTarget"] },
        new("testthat", "testthat.R"),
        new("xcode", "project.pbxproj") { Words = ["product-type.bundle.unit-test", "product-type.bundle.ui-testing"] },
        new("zig", "build.zig") { Words = ["addTest"] },
    ];

    /// <summary>If there are any, the file must hold one of them.</summary>
    public string[] Words { get; init; } = [];

    public bool IsShownBy(string root, string file)
    {
        string name = Path.GetFileName(file);
        return Array.Exists(_patterns, pattern => pattern.Matches(name))
            && (Words.Length == 0 || Holds(Path.Join(root, file), Words));
    }

    /// <summary>Whether a file can be read, and holds any of the words.</summary>
    public static bool Holds(string path, params string[] words)
    {
        try
        {
            string text = File.ReadAllText(path);
            return words.Any(word => text.Contains(word, StringComparison.OrdinalIgnoreCase));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}

using System.Text.RegularExpressions;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>What <c>init</c> writes for GoogleTest: every built program that holds it, whatever its name.</summary>
internal static class GoogleTestProposal
{
    /// <summary>A file is read whole to see whether it is a test program, so a larger one is not tried.</summary>
    private const int MostProgramBytes = int.MaxValue / 2;

    public static Proposal For(string root)
    {
        string[] programs = [.. Candidates(root).Where(file => IsTestProgram(root, file))];
        List<string> warnings = [];
        List<ScriptedCommand> commands = [];
        if (programs.Length == 0)
        {
            warnings.Add("no built test program was found; build them and run init again, or list them in 'programs'");
        }
        else
        {
            IEnumerable<string> names = programs.Select(program => Regex.Escape(Path.GetFileName(program)));
            commands = ScriptedCommand.FindAll(root, $@"\S*/({string.Join('|', names)})");
        }

        // The arguments go to every program.
        ScriptedCommand? usual = programs.Length == 1 ? ScriptedCommand.Usual(commands) : null;
        warnings.AddRange(ScriptedCommand.Warnings(commands, usual));
        bool hasBuildTree = File.Exists(Path.Join(root, "build/CMakeCache.txt"));
        string commentMark = hasBuildTree ? "" : "# ";
        string table = $"""
            # Every test program. Only those named here run.
            programs = {TomlValue.List(programs.DefaultIfEmpty("build/tests"))}
            {commentMark}build = ["cmake", "--build", "build"]   # runs first
            {ScriptedCommand.ArgumentsLine(usual?.Arguments ?? [], example: ["--data=fixtures"])}
            """;
        return new Proposal(table) { Warnings = warnings };
    }

    /// <summary>The usual search passes over folders named bin, where many builds put their programs.</summary>
    private static IEnumerable<string> Candidates(string root)
    {
        string[] files = [.. ProjectFiles.Find(root, "*")];
        IEnumerable<string> folders = files.Select(file => file[..(file.LastIndexOf('/') + 1)]).Append("").Distinct();
        IEnumerable<string> bins = folders.Select(folder => $"{folder}bin/");
        IEnumerable<string> inBins = bins.Where(bin => Directory.Exists(Path.Join(root, bin)))
            .SelectMany(bin => ProjectFiles.Find(Path.Join(root, bin), "*").Select(file => bin + file));
        return files.Concat(inBins);
    }

    private static bool IsTestProgram(string root, string file)
    {
        if (Path.GetExtension(file) is not ("" or ".exe" or ".out" or ".test"))
        {
            return false;
        }

        string? program = Launch.Which($"./{file}", root);
        if (program is null || new FileInfo(program) is { LinkTarget: not null } or { Length: >= MostProgramBytes })
        {
            return false;
        }

        ReadOnlySpan<byte> bytes = File.ReadAllBytes(program);
        bool holdsLibrary = bytes.IndexOf("GTEST_"u8) >= 0;
        bool loadsLibrary = bytes.IndexOf("libgtest"u8) >= 0 || bytes.IndexOf("gtest.dll"u8) >= 0;
        return (holdsLibrary || loadsLibrary) && !bytes.StartsWith("#!"u8);
    }
}

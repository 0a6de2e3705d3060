using System.Globalization;
using Winnow.Runners.Dotnet.VsTest;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Arguments;

/// <summary>
/// Reads the arguments of <c>dotnet test</c>, for either platform. Only the build shows which one a module is on, so
/// <see cref="TypedModule"/> refuses those that do not suit it.
/// </summary>
internal sealed class TestArgumentParser
{
    private const string Separator = "--";
    private const string FailedTestsExitCode = "2";

    private readonly TestArguments _read = new();
    private readonly ArgumentReader _reader;
    private readonly string _folder;

    private TestArgumentParser(string[] typed, string folder)
    {
        _reader = new ArgumentReader(typed);
        _folder = folder;
    }

    /// <param name="typed">The arguments.</param>
    /// <param name="folder">Where relative paths start.</param>
    public static TestArguments Parse(string[] typed, string folder) => new TestArgumentParser(typed, folder).ReadAll();

    /// <summary>What to do in place of an option that winnow cannot honour. Null for any other.</summary>
    private static string? RemedyFor(OptionWord option, string? value) =>
        option.Name switch
        {
            "-t" or "--list-tests" or "--xunit-list" => "'winnow plan' lists the tests",
            "-h" or "-?" or "--help" or "--info" or "-d" or "--diag" => "give it to dotnet test itself",
            "--interactive" => "run 'dotnet restore --interactive' first",
            "--test-modules" or "--root-directory" => "name a project or solution, with --no-build",
            "--server" or "--client-host" or "--client-port" => "leave it out, as winnow sets it",
            "--filter-uid" => "use another filter",
            "--retry-failed-tests" => "use winnow's own --retries",
            "--timeout" => "use winnow's own --timeout for each test, or --budget for the run",
            "--explicit" when !"off".Equals(value, StringComparison.OrdinalIgnoreCase) =>
                "run explicit tests with dotnet test",
            "--ignore-exit-code" when value?.Split(';').Contains(FailedTestsExitCode) == true =>
                "quarantine the tests that may fail, with a [[rule]]",
            _ => null,
        };

    private static void RefuseIfUnfit(OptionWord option, string? value)
    {
        if (RemedyFor(option, value) is { } remedy)
        {
            throw new InputException($"winnow cannot honour {Wording.Quote(option.Name)} of dotnet test", remedy);
        }
    }

    private static string Once(OptionWord option, string? earlier, string value) =>
        earlier is null ? value : throw new InputException($"{Wording.Quote(option.Name)} is given twice", "keep one");

    private static int Count(OptionWord option, string value)
    {
        if (!int.TryParse(value, CultureInfo.InvariantCulture, out int count) || count < 1)
        {
            throw new InputException($"{Wording.Quote(value)} is no count for {option.Name}", "give 1 or more");
        }

        return count;
    }

    private static bool IsValueOfProgram(string word) => OptionWord.Of(word) is null && word != Separator;

    private static string[] Items(string value) =>
        value.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private TestArguments ReadAll()
    {
        while (_reader.Next() is { } word)
        {
            if (word == Separator)
            {
                TakeInline();
            }
            else if (OptionWord.Of(word) is { } option)
            {
                Take(option);
            }
            else
            {
                TakeProject(word);
            }
        }

        return _read;
    }

    private void Take(OptionWord option)
    {
        bool isKnown =
            TakeDisplayOption(option) || TakeCommonOption(option) || TakeVsTestOption(option) || TakeForBuild(option);
        if (!isKnown)
        {
            TakeForProgram(option);
        }
    }

    private bool TakeCommonOption(OptionWord option)
    {
        switch (option.Name)
        {
            case "--project" or "--solution":
                TakeProject(_reader.ValueOf(option));
                return true;
            case "--no-build":
                _read.NoBuild = IsOn(option);
                return true;
            case "--filter":
                _read.Filter = Once(option, _read.Filter, _reader.ValueOf(option));
                return true;
            case "-s" or "--settings":
                _read.RunSettings = Once(option, _read.RunSettings, ExistingFile(option));
                return true;
            case "--results-directory":
                _read.ResultsDirectory = Once(option, _read.ResultsDirectory, FullPath(option));
                return true;
            case "-e" or "--environment":
                TakeVariable(_reader.ValueOf(option));
                return true;
            case "--max-parallel-test-modules":
                _read.MostModules = Count(option, _reader.ValueOf(option));
                return true;
            case "--minimum-expected-tests":
                _read.LeastTests = Count(option, _reader.ValueOf(option));
                return true;
            case "--no-launch-profile":
                _read.NoLaunchProfile = IsOn(option);
                return true;
            case "--no-launch-profile-arguments":
                _read.NoLaunchProfileArguments = IsOn(option);
                return true;
            default:
                return false;
        }
    }

    /// <summary>These shape what <c>dotnet test</c> prints, of which winnow shows nothing.</summary>
    private bool TakeDisplayOption(OptionWord option)
    {
        switch (option.Name)
        {
            case "--nologo" or "-nologo" or "/nologo" or "--no-logo" or "--no-ansi" or "--no-progress":
                return true;
            case "-v" or "--verbosity" or "-verbosity" or "/v" or "/verbosity":
                string level = _reader.ValueOf(option);
                _read.Build.TryTake(option with { Name = "--verbosity", Value = level }, _reader, _folder);
                if (level.ToLowerInvariant() is not ("q" or "quiet" or "m" or "minimal"))
                {
                    NoteDisplay($"{option.Name} {level}");
                }

                return true;
            case "--output":
                TakeOutput(option with { Value = _reader.ValueOf(option) });
                return true;
            default:
                return false;
        }
    }

    /// <summary>On Microsoft.Testing.Platform this is a level of detail, and on VSTest the build's folder.</summary>
    private void TakeOutput(OptionWord option)
    {
        if (option.Value!.ToLowerInvariant() is "detailed" or "normal" or "minimal")
        {
            NoteDisplay($"{option.Name} {option.Value}");
            return;
        }

        _read.Build.TryTake(option, _reader, _folder);
    }

    private bool TakeVsTestOption(OptionWord option)
    {
        switch (option.Name)
        {
            case "-l" or "--logger":
                TakeLogger(_reader.ValueOf(option));
                break;
            case "--collect":
                _read.Collectors.AddRange(Items(_reader.ValueOf(option)));
                break;
            case "--test-adapter-path":
                _read.AdapterPaths.Add(ExistingFolder(option));
                break;
            default:
                if (BlameWith(option, _read.Blame ?? new BlameOptions()) is not { } blame)
                {
                    return false;
                }

                _read.Blame = blame;
                break;
        }

        _read.VsTestOnly.Add(option.Name);
        return true;
    }

    private BlameOptions? BlameWith(OptionWord option, BlameOptions blame) =>
        option.Name switch
        {
            "--blame" => blame,
            "--blame-crash" => blame with { OnCrash = true },
            "--blame-crash-dump-type" => blame with { OnCrash = true, CrashDump = _reader.ValueOf(option) },
            "--blame-crash-collect-always" => blame with { OnCrash = true, Always = true },
            "--blame-hang" => blame with { OnHang = true },
            "--blame-hang-dump-type" => blame with { OnHang = true, HangDump = _reader.ValueOf(option) },
            "--blame-hang-timeout" => blame with { OnHang = true, HangTimeout = _reader.ValueOf(option) },
            _ => null,
        };

    private void TakeLogger(string logger)
    {
        string[] items = Items(logger);
        if ("console".Equals(items.FirstOrDefault(), StringComparison.OrdinalIgnoreCase))
        {
            NoteDisplay($"--logger {logger}");
        }

        _read.Loggers.AddRange(items);
    }

    private bool TakeForBuild(OptionWord option)
    {
        // MSBuild's processes are also those that run the modules.
        if (option is { Switch: "m" or "maxcpucount", Value: { } processes })
        {
            _read.MostModules = Count(option, processes);
        }

        return _read.Build.TryTake(option, _reader, _folder);
    }

    private void TakeForProgram(OptionWord option)
    {
        if (option.Name is "--config-file" or "--diagnostic-output-directory")
        {
            _read.PlatformOnly.AddRange(option.Name, FullPath(option));
            return;
        }

        List<string> following = _reader.TakeWhile(word => IsValueOfProgram(word) && !TypedProject.IsFile(word));
        RefuseIfUnfit(option, option.Value ?? following.FirstOrDefault());
        if (!option.Name.StartsWith(Separator, StringComparison.Ordinal))
        {
            throw new InputException(
                $"{Wording.Quote(option.Name)} is no option of dotnet test that winnow knows",
                "correct it, or put it in 'build-args' under [dotnet] if it is for MSBuild"
            );
        }

        _read.PlatformOnly.AddRange([option.Word, .. following]);
    }

    private void TakeInline()
    {
        _read.Inline.AddRange(_reader.TakeWhile(_ => true));
        foreach ((int index, string word) in _read.Inline.Index())
        {
            if (OptionWord.Of(word) is { } option)
            {
                RefuseIfUnfit(option, option.Value ?? _read.Inline.ElementAtOrDefault(index + 1));
            }
        }
    }

    private void TakeProject(string path)
    {
        string project = TypedProject.Find(path, _folder);
        if (_read.Project is not null)
        {
            throw new InputException($"{Wording.Quote(path)} is a second project", "dotnet test takes one");
        }

        _read.Project = project;
    }

    private void TakeVariable(string assignment)
    {
        string[] parts = assignment.Split('=', count: 2);
        if (string.IsNullOrWhiteSpace(parts[0]))
        {
            throw new InputException("a variable for --environment has no name", "write NAME=VALUE");
        }

        _read.Variables[parts[0].Trim()] = parts.ElementAtOrDefault(1) ?? "";
    }

    private void NoteDisplay(string option) =>
        _read.Notices.Add(
            $"{Wording.Quote(option)} does not change what winnow prints; its own --verbose shows every test's output"
        );

    /// <summary>A flag may be followed by <c>true</c> or <c>false</c>.</summary>
    private bool IsOn(OptionWord flag)
    {
        string value = flag.Value ?? _reader.TakeWhile(word => bool.TryParse(word, out _)).LastOrDefault() ?? "true";
        return bool.TryParse(value, out bool isOn)
            ? isOn
            : throw new InputException($"{Wording.Quote(flag.Word)} has a value", "write true, false or none");
    }

    private string FullPath(OptionWord option) => Path.GetFullPath(_reader.ValueOf(option), _folder);

    private string ExistingFile(OptionWord option)
    {
        string path = FullPath(option);
        return File.Exists(path) ? path : throw new InputException(path, "there is no such file", Correct(option));
    }

    private string ExistingFolder(OptionWord option)
    {
        string path = FullPath(option);
        return Directory.Exists(path)
            ? path
            : throw new InputException(path, "there is no such folder", Correct(option));
    }

    private static string Correct(OptionWord option) => $"correct the path after {option.Name}";
}

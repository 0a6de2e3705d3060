namespace Winnow.Cli;

/// <summary>The exit codes, which are part of the command-line contract.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int TestsFailed = 1;
    public const int BadInput = 2;
    public const int Incomplete = 3;
}

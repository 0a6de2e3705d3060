namespace Winnow;

/// <summary>Input that winnow cannot use. The message gives the file and line, the cause and the way out.</summary>
public sealed class InputException : Exception
{
    internal InputException(string cause, string remedy)
        : base($"{Secrets.Hide(cause).TrimEnd('.')}; {remedy}") { }

    internal InputException(string file, long line, string cause, string remedy)
        : this(line > 0 ? $"{file}:{line}: {cause}" : $"{file}: {cause}", remedy) { }

    internal InputException(string file, string cause, string remedy)
        : this(file, 0, cause, remedy) { }

    /// <summary>
    /// True for a fault, such as a database that is restarting, after which the same call may succeed.
    /// </summary>
    internal bool IsTransient { get; init; }

    /// <summary>What is wrong with a history's file, where that is the cause.</summary>
    internal FileFault? FileFault { get; init; }

    /// <summary>For a fault that was found with no file at hand, makes the error that names one.</summary>
    internal Func<string, InputException>? InFile { get; init; }
}

namespace Winnow.Analog.Netlists;

/// <summary>The kinds of part, which SPICE tells by the first letter of a part's name.</summary>
internal static class Kinds
{
    public const char Resistor = 'r';
    public const char Inductor = 'l';
    public const char Capacitor = 'c';
    public const char Coupling = 'k';
    public const char VoltageSource = 'v';
    public const char CurrentSource = 'i';
    public const char VoltageControlledVoltageSource = 'e';
    public const char CurrentControlledCurrentSource = 'f';
    public const char VoltageControlledCurrentSource = 'g';
    public const char CurrentControlledVoltageSource = 'h';
    public const char Instance = 'x';

    /// <summary>Diodes, transistors, switches, transmission lines, behavioural sources and code models.</summary>
    private const string NgspiceOnly = "abdjmoqstuwyz";

    public static bool IsPassive(char kind) => kind is Resistor or Inductor or Capacitor;

    public static bool IsIndependentSource(char kind) => kind is VoltageSource or CurrentSource;

    public static bool IsVoltageControlled(char kind) =>
        kind is VoltageControlledVoltageSource or VoltageControlledCurrentSource;

    public static bool IsCurrentControlled(char kind) =>
        kind is CurrentControlledVoltageSource or CurrentControlledCurrentSource;

    public static bool IsControlledSource(char kind) => IsVoltageControlled(kind) || IsCurrentControlled(kind);

    /// <summary>Whether the built-in engine has equations for this kind.</summary>
    public static bool IsBuiltIn(char kind) =>
        IsPassive(kind) || kind == Coupling || IsIndependentSource(kind) || IsControlledSource(kind);

    public static bool NeedsNgspice(char kind) => NgspiceOnly.Contains(kind);
}

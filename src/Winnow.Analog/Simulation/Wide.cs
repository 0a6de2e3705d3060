using System.Numerics;
using System.Runtime.CompilerServices;

namespace Winnow.Analog.Simulation;

/// <summary>A complex number at several frequencies at once, one in each SIMD lane.</summary>
internal readonly record struct Wide(Vector<double> Re, Vector<double> Im)
{
    public Vector<double> Norm => (Re * Re) + (Im * Im);

    public static implicit operator Wide(double real) => new(new Vector<double>(real), default);

    public static implicit operator Wide(Complex value) =>
        new(new Vector<double>(value.Real), new Vector<double>(value.Imaginary));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator +(Wide a, Wide b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator -(Wide a, Wide b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator *(Wide a, Wide b) => new((a.Re * b.Re) - (a.Im * b.Im), (a.Re * b.Im) + (a.Im * b.Re));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide operator *(Wide a, double b) => new(a.Re * b, a.Im * b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Inverse() => Vector<double>.One / Norm is var scale ? new Wide(Re * scale, -Im * scale) : default;
}

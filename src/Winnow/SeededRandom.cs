namespace Winnow;

/// <summary>Seeded random numbers (SplitMix64) that are the same on every machine and in every release of .NET.</summary>
internal struct SeededRandom(ulong state)
{
    public const int DefaultSeed = 1;

    /// <summary>A stream that depends only on its arguments, and so not on what was drawn before.</summary>
    public static SeededRandom For(int seed, ulong first = 0, ulong second = 0) =>
        new(Mix(Mix(Mix((ulong)seed) + first) + second));

    /// <summary>FNV-1a, because <see cref="string.GetHashCode()"/> changes from process to process.</summary>
    public static ulong Hash(string text)
    {
        ulong hash = 0xCBF29CE484222325;
        foreach (char c in text)
        {
            hash = unchecked((hash ^ c) * 0x100000001B3);
        }

        return hash;
    }

    public ulong Bits() => Mix(state = unchecked(state + 0x9E3779B97F4A7C15));

    /// <summary>From 0 up to 1.</summary>
    public double Fraction() => (Bits() >> 11) * (1.0 / (1ul << 53));

    /// <summary>From 0 up to <paramref name="bound"/>.</summary>
    public int Below(int bound) => (int)(((Bits() >> 32) * (ulong)bound) >> 32);

    /// <summary>From the standard normal distribution.</summary>
    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Fraction())) * Math.Cos(2 * Math.PI * Fraction());

    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int other = Below(i + 1);
            (items[i], items[other]) = (items[other], items[i]);
        }
    }

    private static ulong Mix(ulong z)
    {
        z = unchecked((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9);
        z = unchecked((z ^ (z >> 27)) * 0x94D049BB133111EB);
        return z ^ (z >> 31);
    }
}

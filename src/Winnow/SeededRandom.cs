namespace Winnow;

/// <summary>
/// Seeded random numbers (SplitMix64) that are the same on every machine and in every release of .NET. The state is a
/// counter, and each draw is that counter with its bits mixed. A copy of this struct repeats the original's draws.
/// </summary>
internal struct SeededRandom(ulong state)
{
    public const int DefaultSeed = 1;

    // SplitMix64's step, which is 2^64 over the golden ratio, and the multipliers of its mixing function.
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;
    private const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    private const ulong SecondMultiplier = 0x94D049BB133111EB;

    private const ulong FnvOffsetBasis = 0xCBF29CE484222325;
    private const ulong FnvPrime = 0x100000001B3;

    /// <summary>How many bits a double holds exactly.</summary>
    private const int FractionBits = 53;

    /// <summary>A stream that depends only on its arguments, and so not on what was drawn before.</summary>
    public static SeededRandom For(int seed, ulong first = 0, ulong second = 0)
    {
        ulong mixed = Mix((ulong)seed);
        mixed = Mix(mixed + first);
        mixed = Mix(mixed + second);
        return new SeededRandom(mixed);
    }

    /// <summary>FNV-1a, because <see cref="string.GetHashCode()"/> changes from process to process.</summary>
    public static ulong Hash(string text)
    {
        ulong hash = FnvOffsetBasis;
        foreach (char unit in text)
        {
            hash = unchecked((hash ^ unit) * FnvPrime);
        }

        return hash;
    }

    public ulong Bits()
    {
        state = unchecked(state + GoldenGamma);
        return Mix(state);
    }

    /// <summary>From 0 up to 1.</summary>
    public double Fraction()
    {
        ulong highBits = Bits() >> (64 - FractionBits);
        return highBits * (1.0 / (1ul << FractionBits));
    }

    /// <summary>From 0 up to <paramref name="bound"/>; 0 if that is 0.</summary>
    public int Below(int bound)
    {
        // The high 32 bits, read as a fraction of 2^32, scale the bound with no division.
        ulong highBits = Bits() >> 32;
        return (int)((highBits * (ulong)bound) >> 32);
    }

    /// <summary>From the standard normal distribution, by the Box-Muller transform.</summary>
    public double Normal()
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - Fraction()));
        double angle = 2 * Math.PI * Fraction();
        return radius * Math.Cos(angle);
    }

    /// <summary>The Fisher-Yates shuffle.</summary>
    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int other = Below(i + 1);
            (items[i], items[other]) = (items[other], items[i]);
        }
    }

    private static ulong Mix(ulong bits)
    {
        bits = unchecked((bits ^ (bits >> 30)) * FirstMultiplier);
        bits = unchecked((bits ^ (bits >> 27)) * SecondMultiplier);
        return bits ^ (bits >> 31);
    }
}

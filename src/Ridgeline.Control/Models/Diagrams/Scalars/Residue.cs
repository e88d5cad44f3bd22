namespace Ridgeline.Control.Models;

/// <summary>
/// A number modulo the prime 2^61 - 1, where arithmetic is exact. A rational function that vanishes at a random residue
/// vanishes everywhere, but for a chance of about its degree over the prime (Schwartz, 1980).
/// </summary>
internal readonly record struct Residue(ulong Value)
{
    private const int Bits = 61;
    private const ulong Prime = (1UL << Bits) - 1;

    public static Residue One => new(1);

    public bool IsZero => Value == 0;

    public static Residue operator +(Residue x, Residue y) => Reduce(x.Value + y.Value);

    public static Residue operator -(Residue x) => Reduce(Prime - x.Value);

    public static Residue operator -(Residue x, Residue y) => x + -y;

    public static Residue operator *(Residue x, Residue y)
    {
        // 2^61 is 1, so the high part of the product simply adds to the low part.
        UInt128 product = (UInt128)x.Value * y.Value;
        return Reduce(((ulong)product & Prime) + (ulong)(product >> Bits));
    }

    public static Residue operator /(Residue x, Residue y) => x * y.Inverse();

    public static Residue Of(ulong value) => new(value % Prime);

    public static Residue Dot(Residue[] x, Residue[] y)
    {
        Residue sum = default;
        for (int k = 0; k < x.Length; k++)
            sum += x[k] * y[k];
        return sum;
    }

    /// <summary>A residue that has no algebraic relation with its seeds, by the mixer of SplitMix64.</summary>
    public static Residue Scramble(params ReadOnlySpan<ulong> seeds)
    {
        ulong state = 0;
        foreach (ulong seed in seeds)
        {
            state = (state ^ seed) + 0x9E3779B97F4A7C15;
            state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
            state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
            state ^= state >> 31;
        }
        return Of(state);
    }

    /// <summary>By Fermat's little theorem. Zero gives zero.</summary>
    public Residue Inverse() => Power(Prime - 2);

    public Residue Power(ulong exponent)
    {
        Residue result = One;
        for (Residue square = this; exponent > 0; exponent >>= 1)
        {
            if (!ulong.IsEvenInteger(exponent))
                result *= square;
            square *= square;
        }
        return result;
    }

    private static Residue Reduce(ulong belowTwoPrimes) =>
        new(belowTwoPrimes >= Prime ? belowTwoPrimes - Prime : belowTwoPrimes);
}

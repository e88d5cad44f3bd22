using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A matrix N that bounds the sizes of another's entries. Its spectral radius is below 1 exactly when elimination on
/// I - N without exchanges has only positive pivots (Fiedler and Pták, 1962), whatever the units of the unknowns.
/// </summary>
internal sealed class Majorant(int order)
{
    /// <summary>N, which <see cref="Factor"/> overwrites.</summary>
    public RealMatrix Sizes { get; } = new(order, order);

    /// <summary>The least pivot of I - N; zero if the radius is not below 1. For order 1 that is 1 - N.</summary>
    public double Factor()
    {
        double least = 1;
        for (int k = 0; k < order; k++)
        {
            double pivot = 1 - Sizes[k, k];
            if (!(pivot > 0))
                return 0;
            least = Math.Min(least, pivot);
            ReadOnlySpan<double> below = Sizes.Column(k)[(k + 1)..];
            for (int j = k + 1; j < order; j++)
            {
                if (Sizes[k, j] != 0)
                    Kernels.AddScaled(Sizes[k, j] / pivot, below, Sizes.Column(j)[(k + 1)..]);
            }
        }
        return least;
    }

    /// <summary>Replaces x by inv(I - N) x, after a factorization with positive pivots.</summary>
    public void Solve(Span<double> x)
    {
        for (int k = 0; k < order; k++)
            Kernels.AddScaled(x[k] / (1 - Sizes[k, k]), Sizes.Column(k)[(k + 1)..], x[(k + 1)..]);
        for (int k = order - 1; k >= 0; k--)
        {
            x[k] /= 1 - Sizes[k, k];
            Kernels.AddScaled(x[k], Sizes.Column(k)[..k], x[..k]);
        }
    }
}

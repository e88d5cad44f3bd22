namespace Ridgeline.Numerics;

/// <summary>The LU factorization of a small real matrix, with row pivoting. It passes over zeros, and allocates nothing.</summary>
/// <param name="n">The order of the matrix.</param>
internal sealed class RealLu(int n)
{
    private readonly int[] _pivots = new int[n];

    /// <summary>The matrix. Fill it, and then call <see cref="TryFactor"/>, which overwrites it.</summary>
    public RealMatrix Entries { get; } = new(n, n);

    /// <summary>Factors the matrix; false if it is singular. Of equal pivots, the first is taken.</summary>
    public bool TryFactor()
    {
        for (int k = 0; k < n; k++)
        {
            Span<double> column = Entries.Column(k);
            int pivot = k;
            for (int i = k + 1; i < n; i++)
            {
                if (Math.Abs(column[i]) > Math.Abs(column[pivot]))
                    pivot = i;
            }
            _pivots[k] = pivot;
            for (int j = 0; j < n && pivot != k; j++)
                (Entries[k, j], Entries[pivot, j]) = (Entries[pivot, j], Entries[k, j]);

            // The diagonal keeps the pivots' reciprocals, so that a solve divides by nothing.
            column[k] = 1 / column[k];
            if (!double.IsFinite(column[k]))
                return false;
            Kernels.Scale(column[k], column[(k + 1)..]);
            for (int j = k + 1; j < n; j++)
            {
                if (Entries[k, j] != 0)
                    Kernels.AddScaled(-Entries[k, j], column[(k + 1)..], Entries.Column(j)[(k + 1)..]);
            }
        }
        return true;
    }

    /// <summary>Replaces x by inv(M) x.</summary>
    public void Solve(Span<double> x)
    {
        for (int k = 0; k < n; k++)
            (x[k], x[_pivots[k]]) = (x[_pivots[k]], x[k]);
        for (int k = 0; k < n; k++)
            Kernels.AddScaled(-x[k], Entries.Column(k)[(k + 1)..], x[(k + 1)..n]);
        for (int k = n - 1; k >= 0; k--)
        {
            x[k] *= Entries[k, k];
            Kernels.AddScaled(-x[k], Entries.Column(k)[..k], x[..k]);
        }
    }

    /// <summary>Replaces x by inv(M)' x.</summary>
    public void SolveTransposed(Span<double> x)
    {
        for (int k = 0; k < n; k++)
            x[k] = (x[k] - Kernels.Dot(Entries.Column(k)[..k], x[..k])) * Entries[k, k];
        for (int k = n - 1; k >= 0; k--)
            x[k] -= Kernels.Dot(Entries.Column(k)[(k + 1)..], x[(k + 1)..n]);
        for (int k = n - 1; k >= 0; k--)
            (x[k], x[_pivots[k]]) = (x[_pivots[k]], x[k]);
    }
}

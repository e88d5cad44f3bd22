using System.Numerics;

namespace Ridgeline.Numerics;

/// <summary>The routines behind <see cref="LinearAlgebra"/>, which documents them, and has checked that sizes fit and entries are finite.</summary>
internal interface IProvider
{
    bool TryGeneralizedEigenvalues(RealMatrix a, RealMatrix b, Span<Complex> alpha, Span<double> beta);

    bool TrySymmetricEigenvalues(RealMatrix a, Span<double> eigenvalues, bool vectors);

    bool TrySolve(RealMatrix a, RealMatrix b);

    bool TrySvd(Span<Complex> a, int rows, int columns, Span<double> values, Span<Complex> u, Span<Complex> vAdjoint);

    bool TrySvd(RealMatrix a, Span<double> values, Span<double> u, Span<double> vTransposed);

    bool TryScale(RealMatrix a, Span<double> d);

    bool TryHessenberg(RealMatrix a, Span<double> balance, Span<double> tau, out Range active);

    bool TrySchur(RealMatrix h, Range active, Span<Complex> eigenvalues, RealMatrix? z);
}

using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>The spectral radius of a matrix from the ports to themselves, when each delay turns its ports by a phase.</summary>
internal sealed class PortGain
{
    private readonly int[] _groups;
    private readonly LinearAlgebra _linearAlgebra;
    private readonly PhaseSearch _search;
    private readonly Complex[] _entries;
    private readonly RealMatrix _asReal;
    private readonly Complex[] _eigenvalues;

    public PortGain(DelayedShape shape, LinearAlgebra linearAlgebra)
    {
        _groups = shape.Groups;
        _linearAlgebra = linearAlgebra;
        _search = new PhaseSearch(shape.GroupCount, () => Complex.Abs(LeadingEigenvalue()));
        _entries = new Complex[shape.Ports * shape.Ports];
        _asReal = new RealMatrix(2 * shape.Ports, 2 * shape.Ports);
        _eigenvalues = new Complex[_asReal.Rows];
    }

    /// <summary>The matrix, to be filled in.</summary>
    public ComplexView Matrix => new(_entries, _groups.Length);

    public double[] Phases => _search.Phases;

    /// <summary>The largest radius over all phases, which are left where it is reached.</summary>
    public double Largest(bool isChecking) => _search.Maximize(isChecking);

    /// <summary>The same over the phases 0 and pi alone.</summary>
    public double LargestOverSigns() => _search.MaximizeOverSigns();

    /// <summary>The eigenvalue of largest modulus at the present phases, or its conjugate; infinity if it cannot be found.</summary>
    public Complex LeadingEigenvalue()
    {
        int n = _groups.Length;
        if (n == 1)
            return Turned(0, 0);
        if (n == 2)
            return LeadingOfTwo();
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                Complex entry = Turned(i, j);
                _asReal[i, j] = entry.Real;
                _asReal[n + i, n + j] = entry.Real;
                _asReal[n + i, j] = entry.Imaginary;
                _asReal[i, n + j] = -entry.Imaginary;
            }
        }
        if (!_linearAlgebra.TryEigenvalues(_asReal, _eigenvalues))
            return double.PositiveInfinity;
        return TimeDomain.Discrete.Leading(_eigenvalues);
    }

    private Complex Turned(int row, int column) =>
        Matrix[row, column] == 0 ? 0 : Matrix[row, column] * Complex.FromPolarCoordinates(1, -Phases[_groups[row]]);

    private Complex LeadingOfTwo()
    {
        Complex first = Turned(0, 0);
        Complex second = Turned(1, 1);
        Complex mean = (first + second) / 2;
        Complex spread = Complex.Sqrt((first - mean) * (first - mean) + Turned(0, 1) * Turned(1, 0));
        if (!Complex.IsFinite(spread))
            return double.PositiveInfinity;
        return Complex.MaxMagnitude(mean + spread, mean - spread);
    }
}

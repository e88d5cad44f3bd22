using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>
/// A smooth stand-in for the spectral radius: the Frobenius norm of M^N to the power 1 / N, with N = 2^squarings, which is an upper
/// bound that tends to it (Gelfand's formula). For the abscissa, M is the Cayley transform of A over a time step, and the
/// logarithm is divided by that step.
/// </summary>
internal sealed class PowerEvaluator(RealMatrix a, TimeDomain time, int squarings, double step, LinearAlgebra linearAlgebra) : MeasureEvaluator
{
    // Each power is kept at unit norm.
    private readonly RealMatrix[] _powers = [.. Enumerable.Range(0, squarings + 1).Select(_ => new RealMatrix(a.Rows, a.Rows))];
    private readonly double[] _norms = new double[squarings + 1];
    private readonly RealMatrix _inverse = new(a.Rows, a.Rows);
    private RealMatrix _adjoint = new(a.Rows, a.Rows), _work = new(a.Rows, a.Rows);
    private double _value;

    public override double Evaluate(double floor, double ceiling)
    {
        using var phase = new Phase(LinearAlgebra.PhaseName, "matrix powers");
        if (time == TimeDomain.Discrete) _powers[0].CopyFrom(a);
        else if (!TryTransform()) return double.PositiveInfinity;
        double logarithm = 0;
        for (int j = 0; j <= squarings; j++)
        {
            if (j > 0) _powers[j].SetProduct(_powers[j - 1], _powers[j - 1]);
            _norms[j] = Math.Max(Kernels.Norm(_powers[j].Values), 1e-150);
            Kernels.Scale(1 / _norms[j], _powers[j].Values);
            logarithm += Math.ScaleB(Math.Log(_norms[j]), -j);
        }
        return _value = !double.IsFinite(logarithm) ? double.PositiveInfinity : time == TimeDomain.Discrete ? Math.Exp(logarithm) : logarithm / step;
    }

    // One reverse pass, on the transposed gradient so that it needs plain products only.
    public override void Gradient(SystemMatrices gradient)
    {
        using var phase = new Phase(LinearAlgebra.PhaseName, "matrix powers");
        _adjoint.CopyTransposeFrom(_powers[squarings]);
        for (int j = squarings; j > 0; j--)
        {
            _work.SetProduct(_powers[j - 1], _adjoint, 0.5 / _norms[j]);
            _work.AddProduct(_adjoint, _powers[j - 1], 0.5 / _norms[j]);
            (_adjoint, _work) = (_work, _adjoint);
        }
        if (time == TimeDomain.Continuous)
        {
            _work.SetProduct(_inverse, _adjoint);
            _adjoint.SetProduct(_work, _inverse);
        }
        gradient.A.CopyTransposeFrom(_adjoint);
        Kernels.Scale((time == TimeDomain.Discrete ? _value : 1) / _norms[0], gradient.A.Values);
    }

    // M = 2 R - I with R = inv(I - step A / 2), so that dM = step R dA R.
    private bool TryTransform()
    {
        _work.SetDiagonal(1);
        Kernels.AddScaled(-step / 2, a.Values, _work.Values);
        _inverse.SetDiagonal(1);
        if (!linearAlgebra.TrySolve(_work, _inverse)) return false;
        _powers[0].SetDiagonal(-1);
        Kernels.AddScaled(2, _inverse.Values, _powers[0].Values);
        return true;
    }
}

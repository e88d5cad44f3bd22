using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The poles of a delayed system's weights. One on the axis may be cancelled by a zero that a delay makes, such as that
/// of 1 - exp(-s), which no change of states shows. The response is then read just beside the pole.
/// </summary>
internal sealed class WeightPoles(DelayedMatrices system, LinearAlgebra linearAlgebra)
{
    // Beside a double pole, rounding and the distance then each cost eight digits.
    private const double OffsetShare = 1e-4;

    // Rounding splits a double pole on the axis by up to this share of the largest entry.
    private const double OnAxis = 1e-13;

    private readonly RealMatrix _matrix = Square(system.Shape.States - system.Shape.LoopStates);
    private readonly Complex[] _poles = new Complex[system.Shape.States - system.Shape.LoopStates];
    private double _rounding;

    public ReadOnlySpan<Complex> Values => _poles;

    /// <summary>How far from a pole on the axis the response is read.</summary>
    public double Offset { get; private set; }

    /// <summary>Takes the present matrices, given a step in frequency over which the loop's own response bends little.</summary>
    public bool TryLoad(double gentleStep)
    {
        if (_poles.Length == 0)
            return true;
        system.CopyBlock(system.Shape.LoopOrder, _matrix);
        if (!linearAlgebra.TryEigenvalues(_matrix, _poles))
            return false;
        _rounding = 0;
        foreach (Complex pole in _poles)
            _rounding = Math.Max(_rounding, OnAxis * Complex.Abs(pole));
        foreach (Complex pole in _poles)
        {
            if (Complex.Abs(pole) > _rounding)
                gentleStep = Math.Min(gentleStep, Complex.Abs(pole));
        }
        Offset = OffsetShare * gentleStep;
        return true;
    }

    public bool IsOnAxis(Complex pole) => Math.Abs(pole.Real) <= _rounding && pole.Imaginary >= 0;

    /// <summary>The frequency itself, unless it is too close to a pole on the axis.</summary>
    public double Beside(double frequency)
    {
        foreach (Complex pole in _poles)
        {
            if (IsOnAxis(pole) && Math.Abs(frequency - pole.Imaginary) < Offset)
                return pole.Imaginary + Offset;
        }
        return frequency;
    }

    /// <summary>The longest step from a frequency that resolves the weights.</summary>
    public double StepFrom(double frequency)
    {
        double nearest = double.PositiveInfinity;
        foreach (Complex pole in _poles)
            nearest = Math.Min(nearest, Complex.Abs(new Complex(0, frequency) - pole));
        return Math.Max(nearest / 2, Offset);
    }

    private static RealMatrix Square(int order) => new(order, order);
}

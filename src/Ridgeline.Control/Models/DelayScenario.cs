using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>The plant v'(t) = sum of A[j] v(t - delay[j]) + sum of B[k] u(t - delay[k]), y = sum of C[l] v(t - delay[l]), under a controller.</summary>
internal sealed record DelayScenario(
    IReadOnlyList<(double Delay, Matrix<double> Matrix)> A,
    IReadOnlyList<(double Delay, Matrix<double> Matrix)> B,
    IReadOnlyList<(double Delay, Matrix<double> Matrix)> C,
    ControllerSpace Space
) : IScenario
{
    // A value takes about two hundred complex determinants.
    private const double SecondsPerEntry = 1e-5;
    private const double SecondsPerCubedOrder = 2e-7;

    public string Name => "the plant";

    public bool HasChannel => false;

    public int States => A[0].Matrix.RowCount + Space.Order;

    public double Cost(Func<LoopSize, double> ifDense) =>
        SecondsPerEntry * Math.Pow(States, 2) + SecondsPerCubedOrder * Math.Pow(States, 3);

    public ILoop Close(LoopView view, AffineMap toVariables, LinearAlgebra linearAlgebra) =>
        new DelayLoop(this, Space.Theta.After(toVariables), linearAlgebra);
}

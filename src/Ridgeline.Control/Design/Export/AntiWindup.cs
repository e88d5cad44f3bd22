using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Design;

/// <summary>
/// The gain by which what a limit cuts off returns to the state (Åström and Rundqwist, 1989). It is the Kalman gain for
/// noise at the controller's inputs. With a direct term that is the conditioning of Hanus, Kinnaert and Henrotte (1987),
/// under which a derivative's kick does not upset the integrator. A floor on the outputs' noise extends it to any controller.
/// </summary>
internal static class AntiWindup
{
    private const int Doublings = 50;
    private const double ShareOfGain = 0.25;

    /// <param name="controller">The controller, which has states.</param>
    /// <param name="crossover">The loop's crossover, as an angle per sample.</param>
    /// <exception cref="ArgumentException">No gain keeps the state bounded.</exception>
    public static Matrix<double> Gain(DeltaForm controller, double crossover)
    {
        double[] sizes = Array.ConvertAll(controller.GainsAt(crossover), gain => gain > 0 ? ShareOfGain * gain : 1);
        Matrix<double> floor = Matrix<double>.Build.DenseOfDiagonalArray([.. sizes.Select(size => size * size)]);
        (_, Matrix<double> b, Matrix<double> c, Matrix<double> d) = controller;
        Matrix<double> a = controller.Delta + Identity(controller.States);
        Matrix<double> noise = d * d.Transpose() + floor;
        Matrix<double> cross = b * d.Transpose();
        Matrix<double> direct = cross * noise.Inverse();
        Matrix<double> covariance = SolveRiccati(
            (a - direct * c).Transpose(),
            c.Transpose() * noise.Solve(c),
            b * b.Transpose() - direct * cross.Transpose()
        );
        Matrix<double> seen = covariance * c.Transpose();
        Matrix<double> gain = (a * seen + cross) * (c * seen + noise).Inverse();
        if (
            !gain.ForAll(double.IsFinite)
            || Spectrum.Of(a - gain * controller.C).Values.ToArray().Max(Complex.Abs) >= 1
        )
            throw new ArgumentException(
                "the controller has an unstable mode that no anti-windup can hold. Export it without limits."
            );
        return gain;
    }

    private static Matrix<double> Identity(int order) => Matrix<double>.Build.DenseIdentity(order);

    // The doubling algorithm of Anderson (1978) for X = A'X(I + GX)^-1 A + H.
    private static Matrix<double> SolveRiccati(Matrix<double> a, Matrix<double> g, Matrix<double> h)
    {
        for (int k = 0; k < Doublings; k++)
        {
            Matrix<double> inverse = (Identity(a.RowCount) + g * h).Inverse();
            g += a * inverse * g * a.Transpose();
            h += a.Transpose() * h * inverse * a;
            a = a * inverse * a;
        }
        return h;
    }
}

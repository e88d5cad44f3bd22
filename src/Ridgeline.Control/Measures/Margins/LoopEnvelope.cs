using System.Numerics;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// How close a delayed loop may come to a crossing. The score is minus the distance of its gain from 1, in nepers, so
/// at a crossing of the phase it is minus the gain margin there.
/// </summary>
internal static class LoopEnvelope
{
    /// <summary>A crossing that is missed by more than this, in nepers or radians, counts for nothing in a search.</summary>
    public const double NearMiss = 0.03;

    // A loop that keeps this angle from the negative axis at three points of a cell cannot reach it in between.
    private const double SafeAngle = 1;

    // Lower than any score of interest.
    private const double Hopeless = -20;

    /// <summary>The score of one value of log(-L). For the phase, each radian off the negative axis costs a neper.</summary>
    public static double Score(Complex logarithm, bool isOfPhase)
    {
        double score = isOfPhase
            ? -Math.Abs(logarithm.Real) - Math.Abs(logarithm.Imaginary)
            : Math.Min(0, logarithm.Real);
        return score > Hopeless ? score : Hopeless;
    }

    /// <summary>The promise of a loop whose sensitivity lies in a disk, so that -L = 1 - 1/S lies in another.</summary>
    public static Promise Bound(Complex centre, double radius, bool isOfPhase)
    {
        double power = Numerics.Kernels.SquaredModulus(centre) - radius * radius;
        if (!(power > 0))
            return new Promise(0);
        Complex middle = 1 - Complex.Conjugate(centre) / power;
        double spread = radius / power;
        double size = Complex.Abs(middle);
        double belowOne = Math.Clamp(Math.Log(size + spread), Hopeless, 0);
        double aboveOne = Math.Log(Math.Max(1, size - spread));
        if (!isOfPhase)
            return new Promise(belowOne, Side: Math.Max(0, aboveOne - NearMiss));

        double angle = size > spread ? Math.Max(0, Math.Abs(middle.Phase) - Math.Asin(spread / size)) : 0;
        double score = angle > SafeAngle ? Hopeless : belowOne - aboveOne;
        return new Promise(score, Side: Math.CopySign(angle, middle.Phase));
    }
}

using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A continuous system with exact delays anywhere, which may be neutral. Its stability and its norms are the strong
/// ones: they hold for all delays close enough to the given ones.
/// </summary>
internal sealed class DelayedSystem(DelayedShape shape, LinearAlgebra linearAlgebra)
    : LinearSystem(TimeDomain.Continuous)
{
    private const int RootsShown = 4;

    // A value takes about a hundred complex determinants.
    private const double SlowerThanDense = 2;
    private const double SecondsPerEntry = 3e-6;
    private const double SecondsPerCubedOrder = 1e-7;

    private DelayedMatrices? _gradient;

    public DelayedMatrices Matrices { get; } = new(shape);

    /// <summary>Where quantities write their derivatives.</summary>
    public DelayedMatrices Gradient => _gradient ??= new(shape);

    public LinearAlgebra LinearAlgebra => linearAlgebra;

    public override int States => shape.States;

    public override bool IsRational => false;

    protected override string Kind => "a loop with dead time";

    /// <summary>Roughly the seconds that a measure takes, given what it would without the delays.</summary>
    /// <param name="ifDense">Those seconds.</param>
    /// <param name="order">The number of states and ports.</param>
    public static double Cost(double ifDense, int order) =>
        SlowerThanDense * ifDense + SecondsPerEntry * order * order + SecondsPerCubedOrder * Math.Pow(order, 3);

    public override PoleReport? FindPoles()
    {
        var roots = new DelayedRoots(Matrices, linearAlgebra);

        // Roots further left can be beyond the limits even where the rightmost one is not, so those get less effort.
        if (!roots.Count.TryLoad(isChecking: false))
            return null;
        int shown = roots.Find(RootsShown, isChecking: false) ? RootsShown : 1;
        double edge = roots.Floor;
        roots.Count.TryLoad(isChecking: true);
        bool isCertified = roots.Find(certified: 1, isChecking: true);
        bool isStable =
            isCertified
            && roots.Abscissa < -roots.Count.RoundingMargin
            && roots.Count.IsClearRightOf(-roots.Count.RoundingMargin);
        Complex[] found = [.. roots.Roots.ToArray().Take(shown).Where((root, i) => i == 0 || root.Real > edge)];
        return new PoleReport(found, isStable)
        {
            IsCertified = isCertified,
            ChainReach = roots.Count.Difference.Reach,
            Remark = Describe(found, isCertified),
        };
    }

    public override Quantity Reach() => new StrongAbscissa(this);

    public override SystemProbe Probe() => new DelayedProbe(this);

    public override ResponseCurve Response() => new DelayedResponseCurve(this);

    public override StepCurve Step() => new DelayedStepCurve(this);

    public override void ScaleGradient(double factor) => Gradient.Scale(factor);

    private static string Describe(Complex[] roots, bool isCertified)
    {
        if (!isCertified)
        {
            return $"The roots could not be counted within the limit of {RootCount.MostSamples} samples, "
                + "so the loop may be unstable.";
        }
        if (roots.Length == 0)
            return "A count confirms that no root lies further right than the chains at high frequencies.";
        return $"A count confirms that its rightmost roots are {RootText.List(roots)}.";
    }
}

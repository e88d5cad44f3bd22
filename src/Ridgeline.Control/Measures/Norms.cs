using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>A norm of the weighted loop from w to z, which is infinite unless the loop is stable.</summary>
internal abstract record Norm : LoopMeasure
{
    /// <summary>Two methods agree on a norm if they differ by no more than this share of it.</summary>
    public const double Agreement = 1e-6;

    // In eigenvalue problems of the loop's size.
    private const double RelativeCost = 4;

    public override LoopView View => LoopView.Channel;

    public override bool NeedsStability => true;

    public override bool HasSecondMethod => true;

    public override double Cost(LoopSize size) => RelativeCost * EigenvalueCost(size.States);
}

/// <summary>The H-infinity norm: the peak gain over all frequencies.</summary>
internal sealed record HInfinityNorm : Norm
{
    public override string Name => "hinf";

    public override Quantity Of(LinearSystem system) =>
        system.IsRational ? system.PeakGain() : new BandPeak(Band.All).Of(system);

    public override double Cost(LoopSize size) => base.Cost(size) + SvdCost(Math.Min(size.Inputs, size.Outputs));

    public override Confirmation? Confirm(LinearSystem system, double value) =>
        system is DenseSystem dense
            ? new("a frequency sweep", SecondOpinion.HInfinityNorm(dense.Matrices, dense.Time, dense.LinearAlgebra))
            : null;
}

/// <summary>The H2 norm: the root of the impulse response's energy. In continuous time it needs D = 0.</summary>
internal sealed record H2Norm : Norm
{
    public override string Name => "h2";

    public override Smoothness Smoothness => Smoothness.Smooth;

    public override Quantity Of(LinearSystem system) =>
        system.IsRational ? system.ImpulseEnergy() : new BandEnergy(Band.All).Of(system);

    public override Confirmation? Confirm(LinearSystem system, double value)
    {
        if (system is not DenseSystem dense)
            return null;
        double bySmith = SecondOpinion.H2Norm(dense.Matrices, dense.Time, dense.LinearAlgebra);
        if (Math.Abs(bySmith - value) <= Agreement * value || dense.States > Stiffness.MediumOrder)
            return new("Smith's iteration", bySmith);

        // Smith's iteration loses a stiff loop's slow poles, and an integral over frequency does not.
        return new("an integral over frequency", GainIntegral.H2Norm(dense));
    }
}

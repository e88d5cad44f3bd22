using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// The peak over a band of the upper bound on the structured singular value. The scalings are optimized anew at each
/// frequency of each point, so they move with the controller, and none has to be fitted by a filter as in D-K iteration.
/// </summary>
internal sealed record StructuredPeak(Band Band, BlockStructure Structure) : ChannelMeasure
{
    // Each frequency takes some singular value decompositions.
    private const double SecondsPerEntry = 2e-5;
    private const double SkewedFactor = 2;

    public override string Name => IsSkewed ? "hinf" : "mu";

    /// <summary>Whether the dynamics keep their size, so that this is the worst gain of the goal's own signals.</summary>
    public bool IsSkewed { get; init; }

    public override double Cost(LoopSize size) =>
        base.Cost(size) + SecondsPerEntry * size.Inputs * size.Outputs * (IsSkewed ? SkewedFactor : 1);

    public override Quantity Of(LinearSystem system) =>
        new SweptPeak(system.Response(), Band, IsSkewed ? new WorstGain(Structure) : Structure.CreateGain());
}

using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// The size of the balanced disk of gains and phases that every channel may take at once and on its own: one over the
/// peak of the structured singular value of S - I/2 (Seiler, Packard and Gahinet, 2020), which is the system.
/// </summary>
internal sealed record DiskMargin : ChannelMeasure
{
    // Each frequency of several channels takes some singular value decompositions.
    private const double SecondsPerSquaredChannel = 2e-4;

    public override string Name => "disk-margin";

    public override bool IsMargin => true;

    public override double WorstMargin => 0;

    public override double Cost(LoopSize size) =>
        base.Cost(size) + SecondsPerSquaredChannel * Math.Pow(size.Inputs - 1, 2);

    public override Quantity Of(LinearSystem system)
    {
        ResponseCurve curve = system.Response();
        if (curve.Inputs == 1)
            return new NegativeReciprocal(new HInfinityNorm().Of(system), system);
        int[] blocks = [.. Enumerable.Range(0, curve.Inputs)];
        return new NegativeReciprocal(new SweptPeak(curve, Band.All, new ScaledGain(blocks, blocks)), system);
    }

    private sealed class NegativeReciprocal(Quantity peak, LinearSystem system) : Quantity
    {
        private double _peak;

        public override Caveat? Caveat => peak.Caveat;

        public override double Evaluate(double floor, double ceiling, bool isChecking)
        {
            _peak = peak.Evaluate(double.NegativeInfinity, double.PositiveInfinity, isChecking);
            return double.IsFinite(_peak) ? -1 / _peak : double.PositiveInfinity;
        }

        public override void Differentiate()
        {
            peak.Differentiate();
            system.ScaleGradient(1 / (_peak * _peak));
        }
    }
}

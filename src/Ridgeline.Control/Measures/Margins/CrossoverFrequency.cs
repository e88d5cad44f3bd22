using System.Numerics;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>The highest frequency at which a loop's gain is 1; zero if it stays below. The system is the sensitivity.</summary>
/// <param name="SampleTime">The time of one sample; 1 in continuous time.</param>
internal sealed record CrossoverFrequency(double SampleTime) : ChannelMeasure
{
    public override string Name => "crossover";

    /// <summary>For a gain that stays below 1, the factor on the logarithm of its peak, which leads a search back up.</summary>
    public double Lead { get; init; }

    public override LoopMeasure ForSearch(double? limit) => this with { Lead = Math.Abs(limit ?? 1) };

    public override Quantity Of(LinearSystem system) => new Highest(system.Response(), this);

    private sealed class Highest(ResponseCurve curve, CrossoverFrequency measure) : Quantity
    {
        private readonly Crossings _crossings = new(curve, isOfPhase: false);
        private LoopPoint _point;

        public override double Evaluate(double floor, double ceiling, bool isChecking)
        {
            if (!curve.TryLoad(isChecking))
                return double.PositiveInfinity;
            ReadOnlySpan<LoopPoint> points = _crossings.Find();
            if (points[^1].IsFrozen)
                return double.PositiveInfinity;
            _point = points[0];
            foreach (LoopPoint point in points)
            {
                if (Outranks(point, _point))
                    _point = point;
            }
            if (_point.IsCrossing)
                return _point.Frequency / measure.SampleTime;
            if (_point.Logarithm.Real > 0)
                return double.PositiveInfinity;
            return double.IsFinite(_point.Logarithm.Real) ? measure.Lead * _point.Logarithm.Real + 0 : 0;
        }

        public override void Differentiate()
        {
            curve.ClearGradient();
            Complex factor = measure.Lead * _point.LogarithmSlope;
            if (_point.IsCrossing)
                factor = -1 / (curve.SlopeAt(_point.Frequency).Real * measure.SampleTime);
            if (Complex.IsFinite(factor))
                curve.AddGradient(_point.Frequency, [factor]);
        }

        // Without a crossing, the highest gain leads.
        private static bool Outranks(LoopPoint point, LoopPoint rival)
        {
            if (rival.IsCrossing)
                return point.IsCrossing && point.Frequency > rival.Frequency;
            return point.IsCrossing || point.Logarithm.Real > rival.Logarithm.Real;
        }
    }
}

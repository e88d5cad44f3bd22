using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// How far uncertainty can grow along one ray. With f the peak of the structured singular value, which is infinite for an
/// unstable loop, that is the first scale t at which t f reaches 1. The stability margin is the least t over all rays, and
/// the performance level mu is the largest 1 / t, with the goal's own signals as one more block.
/// </summary>
/// <param name="IsOfStability">Whether it is the stability margin, and not mu.</param>
internal sealed record RobustLevel(bool IsOfStability) : LoopMeasure
{
    /// <summary>A margin this large counts as infinite.</summary>
    public const double LargestScale = 1000;

    private const double EvaluationsOnRay = 25;

    /// <summary>The measure f; null if there is nothing but the poles to look at.</summary>
    public LoopMeasure? Peak { get; init; }

    /// <summary>Whether any uncertain number moves the loop.</summary>
    public bool HasRays { get; init; }

    public override string Name => IsOfStability ? "robust-stability-margin" : "mu";

    public override LoopView View => Peak?.View ?? LoopView.Poles;

    public override bool NeedsStability => true;

    public override bool IsMargin => IsOfStability;

    public override double WorstMargin => 0;

    private bool IsCapped { get; init; }

    public override double Cost(LoopSize size) =>
        (Peak?.Cost(size) ?? base.Cost(size)) * (HasRays ? EvaluationsOnRay : 1);

    public override LoopMeasure ForSearch(double? limit) => this with { IsCapped = true };

    public override Quantity Of(LinearSystem system) =>
        throw new NotSupportedException($"{Name} needs uncertain parameters.");

    public override Quantity Of(ILoop loop) => new FirstTrouble((RayLoop)loop, this);

    /// <summary>The scale that a value of the quantity stands for.</summary>
    public double ScaleOf(double quantity) => IsOfStability ? -quantity : 1 / quantity;

    private sealed class FirstTrouble : Quantity
    {
        private const double FirstScale = 0.125;
        private const double Growth = 1.5;
        private const double PastHint = 1.0001;
        private const int MostSteps = 120;
        private const double Narrow = 1e-12;

        // The excess of a loop that has no value. One that ends further from zero than this has jumped.
        private const double Beyond = 1;
        private const double Continuous = 1e-6;

        private readonly RayLoop _loop;
        private readonly RobustLevel _measure;
        private readonly Quantity _inner;
        private readonly Func<double, double> _depth;
        private double _scale;
        private double _value;
        private bool _hasSlope;
        private bool _isChecking;

        public FirstTrouble(RayLoop loop, RobustLevel measure)
        {
            _loop = loop;
            _measure = measure;
            _inner = measure.Peak?.Of(loop.System) ?? loop.System.Reach();
            _depth = scale => -At(scale).Value;
        }

        private bool HasPeak => _measure.Peak is not null;

        public override double Evaluate(double floor, double ceiling, bool isChecking)
        {
            _isChecking = isChecking;
            LinePoint nominal = At(0);
            if (nominal.Value >= 0)
                return double.PositiveInfinity;
            _hasSlope = HasPeak && _value > 0;
            _scale = HasPeak ? 1 / _value : double.PositiveInfinity;
            if (!_loop.IsStill)
                _scale = Search(nominal, first: FirstScale * (HasPeak ? Math.Min(_scale, LargestScale) : 1));
            if (!_measure.IsOfStability)
                return 1 / _scale;
            _hasSlope &= _scale < LargestScale;
            return _scale < LargestScale || !_measure.IsCapped ? -_scale : -LargestScale;
        }

        // The scale moves so that t f - 1, or else the reach of the poles, stays as it is.
        public override void Differentiate()
        {
            if (!_hasSlope)
                At(0);
            _inner.Differentiate();
            double slope = _loop.SlopeAlongRay();
            double fall = HasPeak ? _scale / (_value + _scale * slope) : 1 / slope;
            double factor = _measure.IsOfStability ? fall : fall / (_scale * _scale);
            _loop.System.ScaleGradient(_hasSlope && double.IsFinite(factor) ? factor : 0);
        }

        // The excess is negative as long as there is no trouble. With a peak it is bounded, also where that is infinite.
        private LinePoint At(double scale)
        {
            bool hasSystem = _loop.TryMoveTo(scale);
            _value = hasSystem
                ? _inner.Evaluate(double.NegativeInfinity, double.PositiveInfinity, _isChecking)
                : double.PositiveInfinity;
            if (!double.IsFinite(_value))
                return new LinePoint(scale, Beyond);
            return new LinePoint(
                scale,
                HasPeak ? (scale * _value - 1) / (scale * _value + 1) : _value - _loop.System.Time.Boundary()
            );
        }

        private double Search(LinePoint nominal, double first)
        {
            double largest = _measure.IsOfStability ? LargestScale : first * LargestScale / FirstScale;
            double hint = PastHint * _loop.Hint;
            LinePoint before = nominal;
            LinePoint last = nominal;
            while (last.Place < largest)
            {
                double scale = Math.Max(first, Growth * last.Place);
                LinePoint next = At(hint > last.Place ? Math.Min(hint, scale) : scale);
                if (next.Value >= 0)
                    return FindEdge(last, next);

                // A thin region of trouble shows as a hill between the samples.
                if (last.Value > Math.Max(before.Value, next.Value))
                {
                    LinePoint top = LineSearches.Minimize(
                        _depth,
                        before.Place,
                        next.Place,
                        last with
                        {
                            Value = -last.Value,
                        }
                    );
                    if (top.Value <= 0)
                        return FindEdge(top.Place > last.Place ? last : before, top with { Value = -top.Value });
                }
                before = last;
                last = next;
            }
            _hasSlope = false;
            return double.PositiveInfinity;
        }

        // False position with the Illinois rule, and bisection towards a loop that has no value. It ends on the safe side.
        private double FindEdge(LinePoint safe, LinePoint unsafeEnd)
        {
            double firstDistance = -safe.Value;
            double safeWeight = 1;
            double unsafeWeight = 1;
            for (int k = 0; k < MostSteps && unsafeEnd.Place - safe.Place > Narrow * unsafeEnd.Place; k++)
            {
                double share = -safeWeight * safe.Value / (unsafeWeight * unsafeEnd.Value - safeWeight * safe.Value);
                if (unsafeEnd.Value == Beyond || k > MostSteps / 3)
                    share = 0.5;
                LinePoint trial = At(double.Lerp(safe.Place, unsafeEnd.Place, Math.Clamp(share, Narrow, 1 - Narrow)));
                if (trial.Value < 0)
                    safe = trial;
                else
                    unsafeEnd = trial;
                safeWeight = trial.Value < 0 ? 1 : safeWeight / 2;
                unsafeWeight = trial.Value < 0 ? unsafeWeight / 2 : 1;
                if (-safe.Value <= Narrow * firstDistance)
                    break;
            }
            _hasSlope = -At(safe.Place).Value <= Continuous * Math.Max(firstDistance, HasPeak ? 1 : 0);
            return safe.Place;
        }
    }
}

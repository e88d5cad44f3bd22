using System.Numerics;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// Minus a <see cref="LoopMargin"/>. A margin jumps when a resonance grows into a new pair of crossings, so a search
/// follows the least of room + penalty over all frequencies, where the penalty grows steeply with the distance from a
/// crossing. That is continuous, never above the margin, and equal to it unless a crossing is all but reached.
/// </summary>
internal sealed class MarginQuantity : Quantity
{
    // A resonance then counts once it is within about 0.3% of crossing.
    private const double Steepness = 300;

    // The penalty is infinite from this distance on, in nepers or radians.
    private const double FurthestMiss = 0.3;

    private readonly ResponseCurve _curve;
    private readonly LoopMargin _margin;
    private readonly Crossings _crossings;
    private readonly Func<double, double> _penalized;
    private LoopPoint? _worst;
    private double _room;

    public MarginQuantity(ResponseCurve curve, LoopMargin margin)
    {
        _curve = curve;
        _margin = margin;
        _crossings = new Crossings(curve, margin.IsAtPhaseCrossings);
        _penalized = frequency => Penalized(_crossings.At(frequency));
    }

    public override Caveat? Caveat =>
        _worst is { IsFrozen: true }
            ? new("is set at the highest frequencies, by the worst phases of the delays.", IsWarning: false)
            : null;

    public override double Evaluate(double floor, double ceiling, bool isChecking)
    {
        if (!_curve.TryLoad(isChecking))
            return double.PositiveInfinity;
        _worst = null;
        _room = _margin.MostRoom;
        ReadOnlySpan<LoopPoint> points = _crossings.Find();

        // A loop whose gain stays at 1 or more for ever is destabilized by any delay.
        bool staysHigh = double.IsInfinity(points[^1].Frequency) || points[^1].IsFrozen;
        if (_margin.IsTime && staysHigh && points[^1].Logarithm.Real >= 0)
            return 0;
        foreach (LoopPoint point in points)
        {
            if (point.IsCrossing)
                Offer(point);
        }
        if (_margin.CountsNearMisses)
            OfferNearMisses(points);
        else if (_worst is null)
            return double.NegativeInfinity;
        return -_room / _margin.Unit;
    }

    public override void Differentiate()
    {
        _curve.ClearGradient();
        if (_worst is not { } point)
            return;
        LogTerm miss = Miss(point);
        Complex slope = _margin.Room(point.Logarithm).Slope;
        if (!point.IsCrossing)
        {
            slope += Steepness / Math.Pow(1 - miss.Value / FurthestMiss, 2) * miss.Slope;
        }
        else if (_crossings.Moves(point))
        {
            // The crossing moves so that the miss stays zero.
            Complex drift = point.LogarithmSlope * _curve.SlopeAt(point.Frequency);
            double roomDrift = (slope * drift).Real - (_margin.IsTime ? _room : 0);
            slope -= roomDrift / (miss.Slope * drift).Real * miss.Slope;
        }
        _crossings.AddGradient(point, -Scale(point) / _margin.Unit * slope * point.LogarithmSlope);
    }

    private LogTerm Miss(LoopPoint point) =>
        (_margin.IsAtPhaseCrossings ? LogTerm.Angle(point.Logarithm) : LogTerm.Gain(point.Logarithm)).Size();

    private double Scale(LoopPoint point) => _margin.IsTime ? 1 / point.Frequency : 1;

    private double Penalized(LoopPoint point)
    {
        double miss = Miss(point).Value;
        if (!(miss < FurthestMiss))
            return double.PositiveInfinity;
        double penalty = point.IsCrossing ? 0 : Steepness * miss / (1 - miss / FurthestMiss);
        return (_margin.Room(point.Logarithm).Value + penalty) * Scale(point);
    }

    private void Offer(LoopPoint point)
    {
        double room = Penalized(point);
        if (!(room < _room))
            return;
        _room = room;
        _worst = point;
    }

    private void OfferNearMisses(ReadOnlySpan<LoopPoint> points)
    {
        double before = double.PositiveInfinity;
        double here = Penalized(points[0]);
        for (int i = 0; i + 2 < points.Length; i++)
        {
            double after = Penalized(points[i + 1]);
            bool isDip = i > 0 && here <= Math.Min(before, after) && double.IsFinite(here);
            if (isDip && MayFallFurther(points[i], here, Math.Max(before, after)))
            {
                var start = new LinePoint(points[i].Frequency, here);
                LinePoint lowest = LineSearches.Minimize(
                    _penalized,
                    points[i - 1].Frequency,
                    points[i + 1].Frequency,
                    start
                );
                if (lowest != start || !points[i].IsCrossing)
                    Offer(_crossings.At(lowest.Place));
            }
            before = here;
            here = after;
        }
    }

    // At a crossing the penalty has a kink, which is a minimum unless the crossing is nearly tangent.
    private bool MayFallFurther(LoopPoint point, double value, double higherNeighbour)
    {
        if (value - (higherNeighbour - value) > _room)
            return false;
        if (!point.IsCrossing)
            return true;
        Complex drift = point.LogarithmSlope * _curve.SlopeAt(point.Frequency);
        double roomDrift = (_margin.Room(point.Logarithm).Slope * drift).Real - (_margin.IsTime ? value : 0);
        return Math.Abs(roomDrift) > Steepness * Math.Abs((Miss(point).Slope * drift).Real);
    }
}

using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>Finds the tops and the crossings of a step response's transient, between its nodes too.</summary>
internal sealed class StepReader
{
    /// <summary>Between two nodes, a top is less than this share above the higher one.</summary>
    public const double HiddenShare = 0.1;

    private readonly Func<double, double> _depth;
    private readonly Func<double, double> _excess;
    private readonly Func<double, double> _earliness;
    private bool _isJump;
    private double _sign;
    private double _level;
    private double _power;

    public StepReader(StepCurve curve)
    {
        Curve = curve;
        _depth = place => -_sign * curve.At(place);
        _excess = place => curve.At(place) - _level;
        _earliness = place =>
            -Math.Log(curve.TimeAt(place)) - _power * Math.Log(Math.Min(1, Math.Abs(curve.At(place)) / _level));
    }

    public StepCurve Curve { get; }

    public bool IsDifferentiating { get; set; }

    public void DependOn(double place, double factor)
    {
        if (IsDifferentiating)
            Curve.DependOn(place, factor);
    }

    public void DependOnFinal(double factor)
    {
        if (IsDifferentiating)
            Curve.DependOnFinal(factor);
    }

    /// <summary>The highest value of sign times the transient, from some place on.</summary>
    public LinePoint Highest(double sign, double from)
    {
        var highest = new LinePoint(from, sign * Curve.At(from));
        for (int node = (int)from; node <= Curve.End; node++)
        {
            double value = sign * Curve[node];
            bool mayLead = value > 0 && value * (1 + HiddenShare) > highest.Value;
            if (!mayLead || !IsTop(node, sign))
                continue;
            LinePoint top = Climb(node, sign);
            if (top.Value > highest.Value && top.Place >= from)
                highest = top;
        }
        return highest;
    }

    /// <summary>The largest size of the whole response. The value is taken to depend on it by <paramref name="factor"/>.</summary>
    public double LargestSize(double factor)
    {
        LinePoint above = Highest(1, from: 0);
        LinePoint below = Highest(-1, from: 0);
        bool isAbove = Curve.Final + Math.Max(above.Value, 0) >= Math.Max(below.Value, 0) - Curve.Final;
        LinePoint top = isAbove ? above : below;
        double sign = isAbove ? 1 : -1;
        if (top.Value > 0)
            DependOn(top.Place, sign * factor);
        DependOnFinal(sign * factor);
        return sign * Curve.Final + Math.Max(top.Value, 0);
    }

    public bool IsTop(int node, double sign) =>
        sign * Curve[node] >= sign * Curve[Math.Max(node - 1, 0)]
        && sign * Curve[node] >= sign * Curve[Math.Min(node + 1, Curve.End)];

    /// <summary>The top of sign times the transient beside a node.</summary>
    public LinePoint Climb(int node, double sign)
    {
        _sign = sign;
        LinePoint lowest = Descend(_depth, node);
        return lowest with { Value = -lowest.Value };
    }

    /// <summary>The top, beside a node, of the time multiplied by a power of the transient's size as a share of a level.</summary>
    public LinePoint ClimbLateness(int node, double level, double power)
    {
        _level = level;
        _power = power;
        LinePoint lowest = Descend(_earliness, node);
        return lowest with { Value = Math.Exp(-lowest.Value) };
    }

    /// <summary>Where the transient passes a level, between two places on either side of it.</summary>
    public double FindLevel(double level, double from, double to)
    {
        _level = level;
        var first = new LinePoint(from, _excess(from));
        _isJump = to % Curve.Degree == 0 && !Curve.IsDiscrete && first.Value * (BeforeJump((int)to) - level) > 0;
        return _isJump ? to : LineSearches.FindRoot(_excess, first, new(to, _excess(to)));
    }

    /// <summary>The slope at the place that <see cref="FindLevel"/> last found, which is infinite if the transient jumps there.</summary>
    public double SlopeAtCrossing(double place) => _isJump ? double.PositiveInfinity : Curve.SlopeAt(place);

    private double BeforeJump(int node) => Curve.Samples(node / Curve.Degree - 1)[^1];

    private LinePoint Descend(Func<double, double> function, int node)
    {
        var start = new LinePoint(node, function(node));
        if (Curve.IsDiscrete)
            return start;
        LinePoint lowest = LineSearches.Minimize(function, Math.Max(node - 1, 0), Math.Min(node + 1, Curve.End), start);

        // After a dead time, the top may be the last moment before a jump.
        if ((node + 1) % Curve.Degree != 0)
            return lowest;
        double last = Math.BitDecrement(node + 1.0);
        return function(last) < lowest.Value ? new LinePoint(last, function(last)) : lowest;
    }
}

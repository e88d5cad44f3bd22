using System.Numerics;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>A loop at one frequency.</summary>
/// <param name="Frequency">The frequency.</param>
/// <param name="S">The sensitivity, 1 / (1 + L).</param>
/// <param name="IsCrossing">Whether the loop crosses there.</param>
internal readonly record struct LoopPoint(double Frequency, Complex S, bool IsCrossing = false)
{
    /// <summary>Whether it is read with the delays at their worst phases.</summary>
    public bool IsFrozen { get; init; }

    /// <summary>The logarithm of -L: the gain in nepers, and the angle from the critical point.</summary>
    public Complex Logarithm => Complex.Log((S - 1) / S);

    /// <summary>The derivative of <see cref="Logarithm"/> in S.</summary>
    public Complex LogarithmSlope => 1 / (S * (S - 1));
}

/// <summary>
/// Finds where a loop's gain is 1, or where it is real. It looks at the sensitivity, which has only the closed loop's
/// poles, so a grid resolves it even if the open loop is unstable or undamped: |L| = 1 is Re S = 1/2, and L is real
/// where S is.
/// </summary>
internal sealed class Crossings : IRippleReader
{
    /// <summary>A loop gain beyond this factor of 1, which is 140 dB, is lost in the rounding of S.</summary>
    public const double WidestGain = 1e7;

    // A dip that is shallower than this share of its distance from zero is rounding.
    private const double LeastDip = 1e-4;

    private readonly ResponseCurve _curve;
    private readonly bool _isOfPhase;
    private readonly Func<double, double> _side;
    private readonly Func<double, double> _signedSide;
    private LoopPoint[] _samples = [];
    private LoopPoint[] _points = [];
    private int _count;
    private double _sign;
    private double _leastRoom;
    private LoopPoint? _frozen;

    /// <param name="curve">The response of the sensitivity.</param>
    /// <param name="isOfPhase">Whether to find where the loop is real, and not where its gain is 1.</param>
    public Crossings(ResponseCurve curve, bool isOfPhase)
    {
        _curve = curve;
        _isOfPhase = isOfPhase;
        _side = frequency => Side(At(frequency));
        _signedSide = frequency => _sign * Side(At(frequency));
    }

    double IRippleReader.Level => _isOfPhase ? -_leastRoom : -LoopEnvelope.NearMiss;

    public LoopPoint At(double frequency) => new(frequency, _curve.At(frequency)[0]);

    /// <summary>
    /// The grid's points, the closest approaches and the crossings, in ascending order. With delays, those stretches of the
    /// ripple follow that may matter, each set off by points with no value, and lastly a point at the worst phases.
    /// </summary>
    public ReadOnlySpan<LoopPoint> Find()
    {
        _count = 0;
        _leastRoom = Math.Log(WidestGain);
        _frozen = null;
        Read(_curve.Grid);
        _curve.SearchRipple(this, 0, double.PositiveInfinity);
        if (_frozen is { } frozen)
        {
            AppendGap(frozen.Frequency);
            Append(frozen);
        }
        return _points.AsSpan(0, _count);
    }

    /// <summary>Whether a crossing moves when the loop changes. One at an end of the axis does not.</summary>
    public bool Moves(LoopPoint crossing) => !IsEnd(crossing) && !crossing.IsFrozen;

    /// <summary>Adds the gradient of Re(factor times S) at a point.</summary>
    public void AddGradient(LoopPoint point, Complex factor)
    {
        _curve.IsFrozen = point.IsFrozen;
        _curve.AddGradient(point.Frequency, [factor]);
        _curve.IsFrozen = false;
    }

    public void Read(ReadOnlySpan<double> frequencies)
    {
        Span<LoopPoint> samples = Workspace.Reserve(ref _samples, frequencies.Length);
        for (int i = 0; i < samples.Length; i++)
            samples[i] = At(frequencies[i]);
        if (_count > 0)
            AppendGap(frequencies[0]);
        Append(AsEnd(samples[0]));
        for (int i = 1; i < samples.Length - 1; i++)
        {
            LoopPoint closest = Approach(_points[_count - 1], samples[i], samples[i + 1]);
            Pass(closest);
        }
        Pass(AsEnd(samples[^1]));
    }

    double IRippleReader.Score(Span<Complex> response, double frequency) =>
        LoopEnvelope.Score(new LoopPoint(frequency, response[0]).Logarithm, _isOfPhase);

    Promise IRippleReader.Bound(Span<Complex> centres, Span<Complex> radii, double frequency) =>
        LoopEnvelope.Bound(centres[0], radii[0].Real, _isOfPhase);

    bool IRippleReader.ReadFrozen(double frequency)
    {
        LoopPoint point = At(frequency) with { IsFrozen = true };
        if (_isOfPhase)
        {
            if (Math.Abs(point.Logarithm.Imaginary) > LoopEnvelope.NearMiss)
                return false;
            _leastRoom = Math.Abs(point.Logarithm.Real);
            _frozen = new LoopPoint(frequency, 1 / (1 - Math.Exp(point.Logarithm.Real)), IsCrossing: true)
            {
                IsFrozen = true,
            };
            return true;
        }

        // Of crossings that go on and on, the highest frequency is the worst for a delay margin.
        if (!(point.Logarithm.Real >= 0) || frequency <= _frozen?.Frequency)
            return false;
        _frozen = point;
        return true;
    }

    private bool IsEnd(LoopPoint point) => point.Frequency == 0 || point.Frequency == _curve.Time.HighestFrequency();

    // At both ends of the axis every real system is real.
    private LoopPoint AsEnd(LoopPoint point) =>
        _isOfPhase && IsEnd(point) ? new(point.Frequency, point.S.Real, IsCrossing: true) : point;

    private static bool IsResolved(LoopPoint point) =>
        Complex.Abs(point.S) * WidestGain > 1 && Complex.Abs(point.S - 1) * WidestGain > 1;

    private double Side(LoopPoint point) => _isOfPhase ? point.S.Imaginary : point.S.Real - 0.5;

    // Two crossings may hide between samples that are all on one side, so the middle one moves as close as it can.
    private LoopPoint Approach(LoopPoint before, LoopPoint middle, LoopPoint after)
    {
        _sign = Math.CopySign(1, Side(middle));
        double distance = _sign * Side(middle);
        double riseBefore = _sign * Side(before) - distance;
        double riseAfter = _sign * Side(after) - distance;
        bool isDip = Math.Min(riseBefore, riseAfter) >= 0 && Math.Max(riseBefore, riseAfter) > LeastDip * distance;
        if (!isDip || !IsResolved(middle) || double.IsInfinity(after.Frequency))
            return middle;
        var start = new LinePoint(middle.Frequency, distance);
        return At(LineSearches.Minimize(_signedSide, before.Frequency, after.Frequency, start).Place);
    }

    private void Pass(LoopPoint next)
    {
        LoopPoint last = _points[_count - 1];
        bool hasCrossed = Side(last) > 0 != Side(next) > 0 && !last.IsCrossing && !next.IsCrossing;
        if (hasCrossed && double.IsFinite(next.Frequency) && (IsResolved(last) || IsResolved(next)))
        {
            double root = LineSearches.FindRoot(
                _side,
                new(last.Frequency, Side(last)),
                new(next.Frequency, Side(next))
            );
            Append(At(root) with { IsCrossing = true });
        }
        Append(next);
    }

    private void AppendGap(double to)
    {
        Append(new LoopPoint(_points[_count - 1].Frequency, Complex.NaN));
        Append(new LoopPoint(to, Complex.NaN));
    }

    private void Append(LoopPoint point)
    {
        Workspace.Reserve(ref _points, ++_count)[^1] = point;
        bool isOnNegativeAxis = _isOfPhase && point.IsCrossing && Math.Abs(point.Logarithm.Imaginary) < 1;
        if (isOnNegativeAxis && Math.Abs(point.Logarithm.Real) < _leastRoom)
            _leastRoom = Math.Abs(point.Logarithm.Real);
    }
}

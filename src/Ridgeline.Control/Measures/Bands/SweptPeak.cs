using System.Numerics;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>The peak gain within a band.</summary>
internal sealed record BandPeak(Band Band) : ChannelMeasure
{
    public override string Name => "hinf";

    public override Quantity Of(LinearSystem system)
    {
        ResponseCurve curve = system.Response();
        return new SweptPeak(curve, Band, ScaledGain.Plain(curve.Outputs, curve.Inputs));
    }
}

/// <summary>
/// The highest gain on a band: a response's grid is sampled, and each hill that could be the highest is climbed. With
/// delays the same is done wherever the ripple may be higher still. Its limit at infinite frequency counts with the worst
/// phases, which makes this the strong norm of Gumussoy and Michiels (2011).
/// </summary>
internal sealed class SweptPeak : Quantity, IRippleReader
{
    // Within one cell of the grid, a gain cannot double.
    private const double ShareOfInterest = 0.5;
    private const double Rounding = 1e-12;

    // A peak this close to the limit at infinite frequency is set by it.
    private const double NearLimit = 1e-4;

    private static readonly Caveat AtLimit = new(
        "is set at infinite frequency, by the worst phases of the delays. "
            + "The least change of a delay can bring those about, so this is the strong value.",
        IsWarning: false
    );

    private static readonly Caveat OfEnvelope = new(
        "is an upper bound: the ripple of the delays was too fine to follow, so their worst phases were taken.",
        IsWarning: false
    );

    private readonly ResponseCurve _curve;
    private readonly Band _band;
    private readonly IMatrixGain _gain;
    private readonly Func<double, double> _depth;
    private readonly Complex[] _factors;
    private double[] _frequencies = [];
    private double[] _gains = [];
    private Peak _highest;
    private bool _isFrozen;
    private double _ceiling;

    public SweptPeak(ResponseCurve curve, Band band, IMatrixGain gain)
    {
        _curve = curve;
        _band = band;
        _gain = gain;
        _depth = frequency => -Gain(frequency, 0);
        _factors = new Complex[curve.Inputs * curve.Outputs];
    }

    public override Caveat? Caveat
    {
        get
        {
            if (_isFrozen && double.IsFinite(_highest.Frequency))
                return OfEnvelope;
            bool hasLimit = double.IsInfinity(_band.High) && _curve.HasRippleAtInfinity;
            return hasLimit && _curve.HighestAtInfinity(this) >= (1 - NearLimit) * _highest.Gain ? AtLimit : null;
        }
    }

    double IRippleReader.Level => _highest.Gain > _ceiling ? double.PositiveInfinity : _highest.Gain;

    public override double Evaluate(double floor, double ceiling, bool isChecking)
    {
        if (!_curve.TryLoad(isChecking) || !_curve.IsBoundedOn(_band.Low, _band.High))
            return double.PositiveInfinity;
        _ceiling = ceiling;
        _highest = new Peak(0, _band.Low);
        _isFrozen = false;
        Read(_curve.Grid);
        _curve.SearchRipple(this, _band.Low, _band.High);
        return _highest.Gain;
    }

    public override void Differentiate()
    {
        _curve.IsFrozen = _isFrozen;
        Gain(_highest.Frequency, 0);
        _gain.FillFactors(_factors);
        Kernels.Scale(_band.Lift(_highest.Frequency), Kernels.Parts(_factors));
        _curve.ClearGradient();
        _curve.AddGradient(_highest.Frequency, _factors);
        _curve.IsFrozen = false;
    }

    /// <summary>The transfer matrix where the last value was found, column after column.</summary>
    public Complex[] ResponseAtPeak()
    {
        _curve.IsFrozen = _isFrozen;
        Complex[] response = [.. _curve.At(_highest.Frequency)];
        _curve.IsFrozen = false;
        return response;
    }

    public void Read(ReadOnlySpan<double> frequencies)
    {
        frequencies = _band.Cut(frequencies, ref _frequencies);
        Span<double> gains = Workspace.Reserve(ref _gains, frequencies.Length);
        for (int i = 0; i < gains.Length && _highest.Gain <= _ceiling; i++)
        {
            gains[i] = Gain(frequencies[i], ShareOfInterest * _highest.Gain);
            Offer(new Peak(gains[i], frequencies[i]));
        }
        for (int i = 0; i < gains.Length && _highest.Gain <= _ceiling; i++)
        {
            if (IsBandEnd(frequencies[i]) || (i > 0 && i < gains.Length - 1))
                Climb(frequencies, gains, i);
        }
    }

    double IRippleReader.Score(Span<Complex> response, double frequency) => _band.Lift(frequency) * _gain.Of(response);

    // A gain never falls when entries are replaced by larger sizes, and a plain one obeys the triangle inequality too.
    Promise IRippleReader.Bound(Span<Complex> centres, Span<Complex> radii, double frequency)
    {
        double bound = _gain.IsPlain ? _gain.Of(centres) + _gain.Of(radii) : double.PositiveInfinity;
        for (int k = 0; k < radii.Length; k++)
            radii[k] += Complex.Abs(centres[k]);
        return new Promise(_band.Lift(frequency) * Math.Min(bound, _gain.Of(radii)));
    }

    bool IRippleReader.ReadFrozen(double frequency) => Offer(new Peak(Gain(frequency, 0), frequency));

    private bool IsBandEnd(double frequency) =>
        frequency == _band.Low || frequency == Math.Min(_band.High, _curve.Time.HighestFrequency());

    private double Gain(double frequency, double ofInterest)
    {
        double lift = _band.Lift(frequency);
        return lift * _gain.Of(_curve.At(frequency), ofInterest / lift);
    }

    private bool Offer(Peak peak)
    {
        if (!(peak.Gain > _highest.Gain))
            return false;
        _highest = peak;
        _isFrozen = _curve.IsFrozen;
        return true;
    }

    private void Climb(ReadOnlySpan<double> frequencies, ReadOnlySpan<double> gains, int i)
    {
        int before = Math.Max(i - 1, 0);
        int after = Math.Min(i + 1, gains.Length - 1);
        if (gains[i] < gains[before] || gains[i] < gains[after] || double.IsInfinity(frequencies[after]))
            return;

        // The cell at a band's end may be cut short, so its rise says nothing.
        bool isNearEnd = IsBandEnd(frequencies[before]) || IsBandEnd(frequencies[after]);
        double rise = isNearEnd ? gains[i] : gains[i] - Math.Min(gains[before], gains[after]);
        if (gains[i] + rise <= _highest.Gain * (1 + Rounding))
            return;
        var start = new LinePoint(frequencies[i], -gains[i]);
        LinePoint top = LineSearches.Minimize(_depth, frequencies[before], frequencies[after], start);
        Offer(new Peak(-top.Value, top.Place));
    }
}

using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>A range of frequencies on a vertical line.</summary>
internal readonly record struct Stretch(double From, double To);

/// <summary>
/// Finds where, along a vertical line, the loop through the delays has a gain below 1 whatever their
/// phases. The determinant is det(sI - A) det(I - E P), with P the <see cref="CutResponse"/> between the ports and E their
/// factors. There the second factor cannot wind, so the determinant's phase is known without following its ripple.
/// </summary>
internal sealed class SmallGain
{
    // Within one step of the rational part, a loop with this much room at both ends cannot use it up.
    private const double AmpleRoom = 0.3;
    private const int MostHalvings = 24;
    private const double ShortGap = 6;
    private const int MostSteps = 20_000;
    private const int MostQuadruplings = 200;

    // With less room than this by the sizes of the feedthrough, its signs may be worth the trouble.
    private const double ScarceRoom = 0.02;
    private const double Exact = 1 + 1e-6;

    // The bound is only a guide once the signs have a say, so the scan begins this much higher.
    private const double GuideMargin = 64;

    private readonly DelayedMatrices _system;
    private readonly DifferencePart _difference;
    private readonly int _ports;
    private readonly CutResponse _cut;
    private readonly Majorant _ofPorts;
    private readonly Majorant _ofLoop;
    private readonly PortGain _gain;
    private readonly ComplexLu _lu;
    private readonly List<Stretch> _large = [];
    private double _line;
    private bool _heedsSigns;

    public SmallGain(DelayedMatrices system, DifferencePart difference, LinearAlgebra linearAlgebra)
    {
        _system = system;
        _difference = difference;
        _ports = system.Shape.Ports;
        _cut = new CutResponse(system, withChannel: false, linearAlgebra);
        _ofPorts = new Majorant(_ports);
        _ofLoop = new Majorant(system.Shape.LoopOrder);
        _gain = new PortGain(system.Shape, linearAlgebra);
        _lu = new ComplexLu(_ports);
    }

    /// <summary>The loop's poles with the ports cut.</summary>
    public ReadOnlySpan<Complex> CutPoles => _cut.Poles;

    /// <summary>A frequency above which the sizes of the matrices alone show the small gain, on the line last given.</summary>
    public double Top { get; private set; }

    /// <summary>Where the gain may not be small on the line last given, ascending. The first stretch begins at zero.</summary>
    public IReadOnlyList<Stretch> Large => _large;

    public bool TryLoad() => _cut.TryLoad();

    /// <summary>Finds <see cref="Large"/> on a line; false if the gain does not stay small from some frequency on.</summary>
    public bool TryScan(double line)
    {
        _line = line;
        _large.Clear();
        Top = _difference.IsLeftOf(line) ? FindTop() : double.PositiveInfinity;
        if (double.IsInfinity(Top))
            return false;

        // Below this the ripple is no faster than the rest.
        double lowest = 1 / _system.TotalDelay();
        var upper = new LinePoint(Top, Top > lowest ? RoomAt(Top) : 0);
        for (int k = 0; k < MostSteps && upper.Place > lowest; k++)
        {
            double frequency = upper.Place - CutResponse.StepAmong(_cut.Poles, new Complex(line, upper.Place));
            var lower = new LinePoint(frequency, RoomAt(frequency));
            Scan(lower, upper, MostHalvings);
            upper = lower;
        }
        AddBelow(0, upper.Place);
        _large.Reverse();
        return true;
    }

    /// <summary>About how far the gain is below 1 at a frequency on the line last given; zero if it is not below.</summary>
    public double RoomAt(double frequency)
    {
        _cut.MoveTo(new Complex(_line, frequency));
        for (int i = 0; i < _ports; i++)
        {
            double damping = Math.Exp(-_line * _system.DelayOf(i));
            for (int j = 0; j < _ports; j++)
            {
                _gain.Matrix[i, j] = damping * _cut.Entries[i, j];
                _ofPorts.Sizes[i, j] = Math.Sqrt(Kernels.SquaredModulus(_gain.Matrix[i, j]));
            }
        }
        double room = _ofPorts.Factor();
        if (!_heedsSigns || room > AmpleRoom)
            return room;
        return Math.Max(0, 1 - _gain.Largest(isChecking: false));
    }

    /// <summary>The determinant's phase where the gain is small, on the branch that is zero far to the right.</summary>
    public double PhaseAt(double frequency)
    {
        var s = new Complex(_line, frequency);
        double phase = 0;
        foreach (Complex pole in _cut.Poles)
            phase += Math.PI / 2 - Math.Atan2(s.Real - pole.Real, s.Imaginary - pole.Imaginary);

        // The phase of det(I - t E P) is followed from t = 0 to 1, in steps over which it turns by about a radian at most.
        double smallestGap = Math.Max(RoomAt(frequency), Kernels.Epsilon) / (4 * _ports);
        double shrinkage = _ports <= 2 ? 0 : 1 - 1.0 / _ports;
        Complex last = 1;
        for (double gap = 1; gap > 0; )
        {
            gap = gap > smallestGap ? gap * shrinkage : 0;
            Complex next = PhaseOfPorts(frequency, share: 1 - gap);
            phase += (next * Complex.Conjugate(last)).Phase;
            last = next;
        }
        return phase;
    }

    private Complex PhaseOfPorts(double frequency, double share)
    {
        var matrix = new ComplexView(_lu.Entries, _ports);
        for (int i = 0; i < _ports; i++)
        {
            Complex factor = Complex.FromPolarCoordinates(share, -frequency * _system.DelayOf(i));
            for (int j = 0; j < _ports; j++)
                matrix[i, j] = -factor * _gain.Matrix[i, j];
            matrix[i, i] += 1;
        }
        _lu.Factor(double.Epsilon);
        return _lu.Phase;
    }

    private void Scan(LinePoint lower, LinePoint upper, int halvings)
    {
        if (Math.Min(lower.Value, upper.Value) > AmpleRoom)
            return;
        if (lower.Value == 0 && upper.Value == 0)
        {
            AddBelow(lower.Place, upper.Place);
            return;
        }
        double frequency = (lower.Place + upper.Place) / 2;
        var middle = new LinePoint(frequency, RoomAt(frequency));
        double bend = Math.Abs(middle.Value - (lower.Value + upper.Value) / 2);
        if (Math.Min(middle.Value, Math.Min(lower.Value, upper.Value)) > 2 * bend)
            return;
        bool isNarrow = (upper.Place - lower.Place) * _system.TotalDelay() < 1;
        if (isNarrow || halvings == 0)
        {
            AddBelow(lower.Place, upper.Place);
            return;
        }
        Scan(middle, upper, halvings - 1);
        Scan(lower, middle, halvings - 1);
    }

    // A short gap is quicker to follow than to skip.
    private void AddBelow(double from, double to)
    {
        if (_large.Count > 0 && (_large[^1].From - to) * _system.TotalDelay() < ShortGap)
            _large[^1] = _large[^1] with { From = from };
        else
            _large.Add(new Stretch(from, to));
    }

    // For |s| above the radius of |A|, the entries of P are at most those of |D| + |C| inv(|s| I - |A|) |B|.
    private double FindTop()
    {
        double share = ShareOfFeedthrough();
        _heedsSigns = share < 1;
        double fastest = _cut.FastestPole();
        double top = fastest > 0 ? 2 * fastest : 1 / _system.TotalDelay();
        for (int k = 0; k < MostQuadruplings; k++)
        {
            if (HasSmallSizes(top, share))
                return _heedsSigns ? GuideMargin * top : 2 * top;
            top *= 4;
        }
        return double.PositiveInfinity;
    }

    // Where signs keep the feedthrough's radius below that of its sizes, only a part of those sizes counts.
    private double ShareOfFeedthrough()
    {
        if (!_difference.IsNeutral || _difference.RoomBySizes(_line, share: 1) > ScarceRoom)
            return 1;
        double radius = _difference.RadiusOn(_line);
        double share = 1;
        for (int k = 0; k < MostQuadruplings && _difference.RoomBySizes(_line, share / (Exact * radius)) == 0; k++)
            share /= 2;
        return share;
    }

    private bool HasSmallSizes(double frequency, double shareOfFeedthrough)
    {
        RealMatrix sizes = _ofLoop.Sizes;
        for (int i = 0; i < sizes.Rows; i++)
        {
            double factor = i < _ports ? Math.Exp(-_line * _system.DelayOf(i)) : 1 / frequency;
            for (int j = 0; j < sizes.Columns; j++)
            {
                bool isFeedthrough = i < _ports && j < _ports;
                sizes[i, j] = factor * Math.Abs(_system.Whole[i, j]) * (isFeedthrough ? shareOfFeedthrough : 1);
            }
        }
        return _ofLoop.Factor() > 0;
    }
}

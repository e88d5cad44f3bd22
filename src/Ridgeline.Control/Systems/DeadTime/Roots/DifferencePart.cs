using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// What is left of a delayed system at infinite frequency: the difference equation v = D v(t - delay). Chains of
/// infinitely many roots follow its own, and the least change of the delays can bring any phases together there. So the
/// chains reach the line Re s = r on which the largest spectral radius of exp(-r delay - i phase) D is 1 (Michiels and
/// Niculescu, 2007, section 1.2).
/// </summary>
internal sealed class DifferencePart
{
    private const int MostRounds = 8;
    private const int MostDoublings = 60;
    private const double Settled = 1e-12;

    private readonly DelayedMatrices _system;
    private readonly int _ports;
    private readonly PortGain _gain;
    private readonly Majorant _majorant;
    private readonly DelayPencil _pencil;
    private readonly Func<double, double> _logRadius;
    private readonly bool[,] _leadsTo;
    private readonly double[] _phases;
    private readonly Complex[] _factors;
    private double? _reach;
    private bool _isChecking;

    public DifferencePart(DelayedMatrices system, LinearAlgebra linearAlgebra)
    {
        _system = system;
        _ports = system.Shape.Ports;
        _gain = new PortGain(system.Shape, linearAlgebra);
        _majorant = new Majorant(_ports);
        _pencil = new DelayPencil(system, _ports, linearAlgebra);
        _logRadius = line => Math.Log(Complex.Abs(EigenvalueAt(line)));
        _leadsTo = new bool[_ports, _ports];
        _phases = new double[system.Shape.GroupCount];
        _factors = new Complex[_phases.Length];
    }

    /// <summary>Whether a signal can pass round a loop of delays with no lag.</summary>
    public bool IsNeutral { get; private set; }

    /// <summary>The line that the chains reach; minus infinity if there are none.</summary>
    public double Reach => _reach ??= IsNeutral ? FindReach() : double.NegativeInfinity;

    /// <summary>Takes the system's present matrices.</summary>
    public void Load(bool isChecking)
    {
        _reach = null;
        _isChecking = isChecking;
        for (int i = 0; i < _ports; i++)
        {
            for (int j = 0; j < _ports; j++)
                _leadsTo[j, i] = _system.Whole[i, j] != 0;
        }
        CloseTransitively();
        IsNeutral = false;
        for (int k = 0; k < _ports; k++)
            IsNeutral |= _leadsTo[k, k];
    }

    /// <summary>Whether the chains lie to the left of a line.</summary>
    public bool IsLeftOf(double line) => !IsNeutral || RoomBySizes(line, share: 1) > 0 || Reach < line;

    /// <summary>The least pivot of the majorant of a share of the ports' feedthrough, on a line.</summary>
    public double RoomBySizes(double line, double share)
    {
        Write(line);
        for (int j = 0; j < _ports; j++)
        {
            for (int i = 0; i < _ports; i++)
                _majorant.Sizes[i, j] = share * Math.Abs(_gain.Matrix[i, j].Real);
        }
        return _majorant.Factor();
    }

    /// <summary>The largest spectral radius on a line. Where it equals that of the sizes, no phases can do worse.</summary>
    public double RadiusOn(double line)
    {
        const double Exact = 1 + 1e-9;
        Write(line);
        double real = _gain.LargestOverSigns();
        if (real > 0 && RoomBySizes(line, share: 1 / (Exact * real)) > 0)
            return real;
        return _gain.Largest(_isChecking);
    }

    /// <summary>Adds the gradient of <see cref="Reach"/>, which must be finite.</summary>
    public void AddGradient(DelayedMatrices gradient)
    {
        _phases.CopyTo(_gain.Phases, 0);
        Complex eigenvalue = EigenvalueAt(Reach);
        _pencil.Load();

        // Dividing by the eigenvalue makes the pencil singular, and dividing by its conjugate does not.
        double asFound = FactorOver(eigenvalue);
        if (FactorOver(Complex.Conjugate(eigenvalue)) < asFound)
            FactorOver(eigenvalue);
        _pencil.AddRootGradient(1, gradient);
    }

    private double FactorOver(Complex eigenvalue)
    {
        for (int group = 0; group < _factors.Length; group++)
            _factors[group] = Complex.Exp(new Complex(-Reach * _system.Delays[group], -_phases[group])) / eigenvalue;
        _pencil.FactorFrozen(Reach, _factors);
        return Complex.Abs(_pencil.LogDerivative());
    }

    // Warshall's algorithm.
    private void CloseTransitively()
    {
        for (int via = 0; via < _ports; via++)
        {
            for (int from = 0; from < _ports; from++)
            {
                for (int to = 0; to < _ports && _leadsTo[from, via]; to++)
                    _leadsTo[from, to] |= _leadsTo[via, to];
            }
        }
    }

    // Entries that lie on no cycle change no eigenvalue, but would add to their rounding.
    private void Write(double line)
    {
        for (int i = 0; i < _ports; i++)
        {
            double damping = Math.Exp(-line * _system.DelayOf(i));
            for (int j = 0; j < _ports; j++)
                _gain.Matrix[i, j] = _leadsTo[i, j] ? damping * _system.Whole[i, j] : 0;
        }
    }

    private Complex EigenvalueAt(double line)
    {
        Write(line);
        return _gain.LeadingEigenvalue();
    }

    // In turn, the worst phases on a line, and the line on which those phases give the radius 1.
    private double FindReach()
    {
        double line = 0;
        for (int round = 0; round < MostRounds && double.IsFinite(line); round++)
        {
            double excess = Math.Log(RadiusOn(line));
            if (!double.IsFinite(excess))
                return double.IsNaN(excess) ? double.PositiveInfinity : excess;
            if (round > 0 && excess <= Settled)
                break;
            _gain.Phases.CopyTo(_phases, 0);
            line = FindUnitRadius(new LinePoint(line, excess));
        }
        return line;
    }

    private double FindUnitRadius(LinePoint start)
    {
        double step = start.Value / _system.LongestDelay();
        for (int k = 0; k < MostDoublings; k++)
        {
            var next = new LinePoint(start.Place + step, _logRadius(start.Place + step));
            if (Math.Abs(next.Value) <= Settled)
                return next.Place;
            if (next.Value > 0 != start.Value > 0)
                return LineSearches.FindRoot(_logRadius, start, next);
            start = next;
            step *= 2;
        }

        // Only a delay of zero leaves the radius the same on every line.
        return Math.CopySign(double.PositiveInfinity, step);
    }
}

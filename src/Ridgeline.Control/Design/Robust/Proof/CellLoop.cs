using System.Numerics;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>
/// A system over a cell of its uncertain numbers and of frequency, as its value at the centre in a loop with a diagonal of
/// small gains. There is one such gain, a link, for each change of its matrix, for each delay, and for each state. A link
/// is a slope for each variable of the cell, with the frequency last, and a bound on the rest.
/// </summary>
internal sealed class CellLoop
{
    private const double LeastPivot = 1e-40;

    // A delay whose phase spans more than this from the centre is taken with any phase, which then errs less.
    private const double WidestPhase = 0.7;

    private readonly VaryingSystem _system;
    private readonly TimeDomain _time;
    private readonly int _frequency;
    private readonly ComplexLu _lu;
    private readonly double[] _sizes;
    private readonly double[] _rowScales;
    private readonly Complex[] _factors;
    private readonly Complex[] _unknowns;
    private readonly Complex[] _sent;
    private readonly Complex[] _gains;
    private readonly Complex[] _slopes;
    private bool _isTail;

    public CellLoop(VaryingSystem system, int numbers, TimeDomain time)
    {
        _system = system;
        _time = time;
        _frequency = numbers;
        Links = system.Changes.Count + system.Order;
        _lu = new ComplexLu(system.Order);
        _sizes = BalancedSizes(system);
        _rowScales = new double[system.Order];
        _factors = new Complex[system.Order];
        _unknowns = new Complex[system.Order];
        _sent = new Complex[system.Whole.Rows];
        _gains = new Complex[(Links + system.Outputs) * (Links + system.Inputs)];
        _slopes = new Complex[Links * (numbers + 1)];
        Rests = new double[Links];
        Dependences = new int[Links];
        HasAnyPhase = new bool[Links];
    }

    public int Links { get; }

    /// <summary>The gains at the centre, from the links and then the inputs, to the links and then the outputs.</summary>
    public ComplexView Gains => new(_gains, Links + _system.Outputs);

    public double[] Rests { get; }

    /// <summary>For each link, a bit for each variable that its rest depends on.</summary>
    public int[] Dependences { get; }

    /// <summary>Whether a link is a whole delay at any phase. Its slopes are then those of that phase, and count for nothing else.</summary>
    public bool[] HasAnyPhase { get; }

    /// <summary>Whether the gains are those of a true point of the cell.</summary>
    public bool IsCentred => !_isTail && Array.IndexOf(HasAnyPhase, true) < 0;

    public Span<Complex> Slopes(int link) => _slopes.AsSpan(link * (_frequency + 1), _frequency + 1);

    /// <summary>Moves to a range of frequencies on the line Re s = <paramref name="line"/>, in the box that the system has enclosed.</summary>
    public void MoveTo(double line, double from, double to)
    {
        _isTail = double.IsInfinity(to);
        var frequency = new Ball((from + to) / 2, (to - from) / 2);
        Array.Clear(_slopes);
        DescribeChanges();
        for (int port = 0; port < _system.Ports; port++)
            DescribeDelay(port, line, frequency);
        Factor(DescribeStates(line, frequency, from));
        for (int link = 0; link < Links; link++)
            Respond(link, link < _system.Changes.Count ? _system.Changes[link].Column : []);
        for (int input = 0; input < _system.Inputs; input++)
            Respond(Links + input, _system.Whole.Column(_system.Order + input));
    }

    private static double[] BalancedSizes(VaryingSystem system)
    {
        var square = new RealMatrix(system.Order, system.Order);
        for (int j = 0; j < system.Order; j++)
            system.Whole.Column(j)[..system.Order].CopyTo(square.Column(j));
        double[] sizes = new double[system.Order];
        if (!LinearAlgebra.Create().TryScale(square, sizes))
            Array.Fill(sizes, 1);
        return sizes;
    }

    private void DescribeChanges()
    {
        Enclosure enclosure = _system.Enclosure;
        for (int link = 0; link < _system.Changes.Count; link++)
        {
            int slot = _system.Changes[link].Slot;
            for (int k = 0; k < _frequency; k++)
                Slopes(link)[k] = enclosure.Slopes(slot)[k];
            Rests[link] = enclosure.Rest(slot);
            Dependences[link] = enclosure.Dependence(slot);
        }
    }

    // The factor is that of the centre times exp(-e), where e is the change of s times the delay.
    private void DescribeDelay(int port, double line, Ball frequency)
    {
        Enclosure enclosure = _system.Enclosure;
        int link = _system.Changes.Count + port;
        int slot = _system.DelaySlots[port];
        var delay = new Ball(enclosure.Centre(slot), enclosure.Radius(slot));
        var s = new Complex(line, frequency.Centre);
        double spread = Complex.Abs(s) * delay.Radius + frequency.Radius * delay.Most;
        HasAnyPhase[link] = !(spread <= WidestPhase);
        Dependences[link] = enclosure.Dependence(slot) | (1 << _frequency);
        _factors[port] = HasAnyPhase[link] ? 0 : Complex.Exp(-s * delay.Centre);
        Complex scale = HasAnyPhase[link] ? 1 : -_factors[port];
        for (int k = 0; k < _frequency && !_isTail; k++)
            Slopes(link)[k] = scale * s * enclosure.Slopes(slot)[k];
        Slopes(link)[_frequency] = _isTail ? 1 : scale * new Complex(0, frequency.Radius * delay.Centre);
        if (HasAnyPhase[link])
        {
            Rests[link] = Math.Exp(Math.Max(-line * delay.Least, -line * delay.Most));
            return;
        }
        double ofExponent = Complex.Abs(s) * enclosure.Rest(slot) + frequency.Radius * delay.Radius;
        Rests[link] = Complex.Abs(scale) * (ofExponent + spread * spread / 2 * Math.Exp(Math.Abs(line) * delay.Radius));
    }

    // Returns the rate operator at the centre: s, or z - 1. In the cell that reaches infinity, a state is its rate times a
    // link of size at most 1 / from.
    private Complex DescribeStates(double line, Ball frequency, double from)
    {
        Complex point = _time.ToPlane(new Complex(line, frequency.Centre));
        bool isDiscrete = _time == TimeDomain.Discrete;
        Complex slope = -Complex.ImaginaryOne * frequency.Radius * (isDiscrete ? point : 1);
        double rest = isDiscrete ? Complex.Abs(point) * frequency.Radius * frequency.Radius / 2 : 0;
        for (int state = _system.Ports; state < _system.Order; state++)
        {
            int link = _system.Changes.Count + state;
            _factors[state] = _isTail ? 0 : 1;
            Slopes(link)[_frequency] = _isTail ? 0 : slope;
            Rests[link] = _isTail ? 1 / from : rest;
            Dependences[link] = 1 << _frequency;
        }
        return _isTail ? 1 : point - _time.Boundary();
    }

    private void Factor(Complex rate)
    {
        var matrix = new ComplexView(_lu.Entries, _system.Order);
        for (int i = 0; i < _system.Order; i++)
        {
            double size = 0;
            for (int j = 0; j < _system.Order; j++)
            {
                matrix[i, j] = -_factors[i] * _system.Whole[i, j];
                if (i == j)
                    matrix[i, j] += i < _system.Ports ? 1 : rate;
                size += (Math.Abs(matrix[i, j].Real) + Math.Abs(matrix[i, j].Imaginary)) * _sizes[j];
            }
            _rowScales[i] = size > 0 ? 1 / size : 1;
            for (int j = 0; j < _system.Order; j++)
                matrix[i, j] *= _rowScales[i];
        }
        _lu.Factor(LeastPivot);
    }

    // A change of the matrix or an input drives the rows of W. A delay's or a state's link adds to its own equation.
    private void Respond(int column, ReadOnlySpan<double> drive)
    {
        Array.Clear(_sent);
        Array.Clear(_unknowns);
        for (int i = 0; i < drive.Length; i++)
            _sent[i] = drive[i];
        for (int i = 0; i < _system.Order; i++)
            _unknowns[i] = _factors[i] * _sent[i] * _rowScales[i];
        if (drive.IsEmpty)
            _unknowns[column - _system.Changes.Count] = _rowScales[column - _system.Changes.Count];
        _lu.Solve(_unknowns);
        for (int j = 0; j < _system.Order; j++)
        {
            ReadOnlySpan<double> entries = _system.Whole.Column(j);
            for (int i = 0; i < _sent.Length; i++)
                _sent[i] += entries[i] * _unknowns[j];
        }

        Span<Complex> gains = Gains.Column(column);
        for (int link = 0; link < _system.Changes.Count; link++)
        {
            double[] row = _system.Changes[link].Row;
            Complex sum = column >= Links ? row[_system.Order + column - Links] : 0;
            for (int j = 0; j < _system.Order; j++)
                sum += row[j] * _unknowns[j];
            gains[link] = sum;
        }
        _sent.CopyTo(gains[_system.Changes.Count..]);
        if (!_isTail)
            _unknowns.AsSpan(_system.Ports).CopyTo(gains[(_system.Changes.Count + _system.Ports)..]);
    }
}

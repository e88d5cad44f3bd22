using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// All that a delayed response can be at one frequency, if each delay may have any phase. With the cut response P and
/// the ports' factors E, it is G = Pyu + Pyv inv(I - E Pwv) E Pwu.
/// </summary>
internal sealed class Envelope
{
    private readonly DelayedShape _shape;
    private readonly CutResponse _cut;
    private readonly Majorant _majorant;
    private readonly ComplexLu _lu;
    private readonly PhaseSearch _search;
    private readonly Complex[] _response;
    private readonly Complex[] _radii;
    private readonly Complex[] _factors;
    private readonly Complex[] _returning;
    private readonly double[] _sizes;
    private IRippleReader? _reader;
    private double _frequency;

    public Envelope(DelayedMatrices system, LinearAlgebra linearAlgebra)
    {
        _shape = system.Shape;
        _cut = new CutResponse(system, withChannel: true, linearAlgebra);
        _majorant = new Majorant(Ports);
        _lu = new ComplexLu(Ports);
        _search = new PhaseSearch(_shape.GroupCount, () => _reader!.Score(AtPhases(), _frequency));
        _response = new Complex[_shape.Inputs * _shape.Outputs];
        _radii = new Complex[_response.Length];
        _factors = new Complex[Ports];
        _returning = new Complex[Ports];
        _sizes = new double[Ports];
    }

    /// <summary>The poles with the ports cut, those of weights included.</summary>
    public ReadOnlySpan<Complex> Poles => _cut.Poles;

    public double FastestPole => _cut.FastestPole();

    /// <summary>Whether <see cref="Bound"/> is reached by some phases.</summary>
    public bool IsBoundTight => Ports == 1 && _response.Length == 1;

    /// <summary>The phases that <see cref="Highest"/> last found.</summary>
    public ReadOnlySpan<double> Phases => _search.Phases;

    private int Ports => _shape.Ports;

    public bool TryLoad() => _cut.TryLoad();

    /// <summary>A quick bound, from a disk for each entry.</summary>
    public Promise Bound(IRippleReader reader, double frequency)
    {
        _cut.MoveTo(new Complex(0, frequency));
        for (int j = 0; j < Ports; j++)
        {
            for (int i = 0; i < Ports; i++)
                _majorant.Sizes[i, j] = Size(_cut.Entries[i, j]);
        }
        if (_majorant.Factor() == 0)
            return new Promise(double.PositiveInfinity);
        for (int input = 0; input < _shape.Inputs; input++)
        {
            if (Ports == 1)
                WriteCircles(input);
            else
                WriteDisks(input);
        }
        return reader.Bound(_response, _radii, frequency);
    }

    /// <summary>The highest score that a search over the phases finds.</summary>
    public double Highest(IRippleReader reader, double frequency, bool isChecking)
    {
        _cut.MoveTo(new Complex(0, frequency));
        _reader = reader;
        _frequency = frequency;
        return _search.Maximize(isChecking);
    }

    /// <summary>Whether the response keeps a gain at infinite frequency.</summary>
    public bool PassesStraightThrough()
    {
        _cut.MoveTo(new Complex(0, double.PositiveInfinity));

        // What vanishes at phases that have no relation to one another vanishes at all.
        for (int group = 0; group < _shape.GroupCount; group++)
            _search.Phases[group] = Math.Sqrt(2 + group);
        return Kernels.MaxAbs(Kernels.Parts(AtPhases())) > 0;
    }

    private static double Size(Complex z) => Math.Sqrt(Kernels.SquaredModulus(z));

    // With one port, E / (1 - E p) runs round a circle of radius 1 / (1 - |p|^2), whose centre is conj(p) times that.
    private void WriteCircles(int input)
    {
        ComplexView cut = _cut.Entries;
        double radius = 1 / (1 - Kernels.SquaredModulus(cut[0, 0]));
        for (int output = 0; output < _shape.Outputs; output++)
        {
            int entry = input * _shape.Outputs + output;
            Complex path = cut[1 + output, 0] * cut[0, 1 + input] * radius;
            _response[entry] = cut[1 + output, 1 + input] + path * Complex.Conjugate(cut[0, 0]);
            _radii[entry] = Size(path);
        }
    }

    private void WriteDisks(int input)
    {
        ComplexView cut = _cut.Entries;
        for (int port = 0; port < Ports; port++)
            _sizes[port] = Size(cut[port, Ports + input]);
        _majorant.Solve(_sizes);
        for (int output = 0; output < _shape.Outputs; output++)
        {
            int entry = input * _shape.Outputs + output;
            double radius = 0;
            for (int port = 0; port < Ports; port++)
                radius += Size(cut[Ports + output, port]) * _sizes[port];
            _response[entry] = cut[Ports + output, Ports + input];
            _radii[entry] = radius;
        }
    }

    private Span<Complex> AtPhases()
    {
        ComplexView cut = _cut.Entries;
        var matrix = new ComplexView(_lu.Entries, Ports);
        for (int i = 0; i < Ports; i++)
        {
            _factors[i] = Complex.FromPolarCoordinates(1, -_search.Phases[_shape.Groups[i]]);
            for (int j = 0; j < Ports; j++)
                matrix[i, j] = -_factors[i] * cut[i, j];
            matrix[i, i] += 1;
        }
        _lu.Factor(double.Epsilon);
        for (int input = 0; input < _shape.Inputs; input++)
        {
            for (int port = 0; port < Ports; port++)
                _returning[port] = _factors[port] * cut[port, Ports + input];
            _lu.Solve(_returning);
            Span<Complex> column = _response.AsSpan(input * _shape.Outputs, _shape.Outputs);
            cut.Column(Ports + input)[Ports..].CopyTo(column);
            for (int port = 0; port < Ports; port++)
                Kernels.AddScaled(_returning[port], cut.Column(port)[Ports..], column);
        }
        return _response;
    }
}

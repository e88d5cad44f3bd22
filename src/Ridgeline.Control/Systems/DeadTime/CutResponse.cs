using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The response P(s) of a delayed system with its ports cut, from [v; u] to [w; y]. It is rational, so it changes slowly
/// at high frequencies however fast the delays' phases turn.
/// </summary>
internal sealed class CutResponse
{
    private const double LeastPivot = 1e-40;

    // The response bends gently over this share of the distance to its nearest pole.
    private const double ShareOfDistance = 0.4;

    // A pole on the line must not stop a march.
    private const double LeastRelativeStep = 1e-8;

    private readonly DelayedMatrices _system;
    private readonly LinearAlgebra _linearAlgebra;
    private readonly int _ports;
    private readonly int _states;
    private readonly RealMatrix _a;
    private readonly ComplexLu _lu;
    private readonly double[] _sizes;
    private readonly Complex[] _poles;
    private readonly Complex[] _state;
    private readonly Complex[] _entries;

    /// <param name="system">The system.</param>
    /// <param name="withChannel">Whether its weights, inputs and outputs take part, and not only its loop.</param>
    /// <param name="linearAlgebra">The provider, owned by the same thread.</param>
    public CutResponse(DelayedMatrices system, bool withChannel, LinearAlgebra linearAlgebra)
    {
        DelayedShape shape = system.Shape;
        _system = system;
        _linearAlgebra = linearAlgebra;
        _ports = shape.Ports;
        _states = withChannel ? shape.States : shape.LoopStates;
        Rows = _ports + (withChannel ? shape.Outputs : 0);
        Columns = _ports + (withChannel ? shape.Inputs : 0);
        _a = new RealMatrix(_states, _states);
        _lu = new ComplexLu(_states);
        _sizes = new double[_states];
        _poles = new Complex[_states];
        _state = new Complex[_states];
        _entries = new Complex[Rows * Columns];
    }

    public int Rows { get; }

    public int Columns { get; }

    public ReadOnlySpan<Complex> Poles => _poles;

    /// <summary>The response at the point last given.</summary>
    public ComplexView Entries => new(_entries, Rows);

    /// <summary>The longest step along a vertical line from s, over which a function with these poles bends only gently.</summary>
    public static double StepAmong(ReadOnlySpan<Complex> poles, Complex s)
    {
        double nearest = s.Imaginary * s.Imaginary;
        foreach (Complex pole in poles)
            nearest = Math.Min(nearest, Kernels.SquaredModulus(s - pole));
        return Math.Max(ShareOfDistance * Math.Sqrt(nearest), LeastRelativeStep * s.Imaginary);
    }

    /// <summary>Takes the system's present matrices; false if their poles cannot be found.</summary>
    public bool TryLoad()
    {
        if (_states == 0)
            return true;
        _system.CopyBlock(_ports, _a);
        return _linearAlgebra.TryScale(_a, _sizes) && _linearAlgebra.TryEigenvalues(_a, _poles);
    }

    public double FastestPole()
    {
        double fastest = 0;
        foreach (Complex pole in _poles)
            fastest = Math.Max(fastest, Complex.Abs(pole));
        return fastest;
    }

    /// <summary>Computes the response. An infinite frequency gives the feedthrough.</summary>
    public void MoveTo(Complex s)
    {
        bool hasDynamics = _states > 0 && double.IsFinite(s.Imaginary);
        if (hasDynamics)
            Factor(s);
        for (int j = 0; j < Columns; j++)
        {
            ReadOnlySpan<double> column = _system.Whole.Column(PlaceOf(j));
            for (int i = 0; i < Rows; i++)
                Entries[i, j] = column[PlaceOf(i)];
            if (hasDynamics)
                AddDynamics(column.Slice(_ports, _states), Entries.Column(j));
        }
    }

    private int PlaceOf(int signal) => signal < _ports ? signal : signal + _system.Shape.States;

    private void Factor(Complex s)
    {
        Span<Complex> entries = _lu.Entries;
        for (int k = 0; k < entries.Length; k++)
            entries[k] = -_a.Values[k];
        for (int i = 0; i < _states; i++)
            entries[i * _states + i] += s;
        _lu.Factor(LeastPivot * Math.Abs(s.Imaginary));
    }

    private void AddDynamics(ReadOnlySpan<double> drive, Span<Complex> response)
    {
        for (int k = 0; k < _states; k++)
            _state[k] = drive[k] / _sizes[k];
        _lu.Solve(_state);
        for (int k = 0; k < _states; k++)
        {
            Complex value = _state[k] * _sizes[k];
            ReadOnlySpan<double> column = _system.Whole.Column(_ports + k);
            for (int i = 0; i < Rows; i++)
                response[i] += column[PlaceOf(i)] * value;
        }
    }
}

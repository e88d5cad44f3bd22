using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// A delayed system's response. Its grid is that of the count which shows it to be stable, and so resolves every root up
/// to where the gain round the delays stays below 1. Beyond the grid it only ripples, and <see cref="RippleSearch"/> takes over.
/// </summary>
internal sealed class DelayedResponseCurve : ResponseCurve
{
    // The grid goes on for nearly four decades towards zero, where a gain may still cross.
    private const int OuterPoints = 8;
    private const double OuterRatio = 3;
    private const int CheckingDivisions = 8;

    // A change of the response below this share of it is rounding.
    private const double Noise = 1e-6;

    private readonly DelayedSystem _system;
    private readonly RootCount _roots;
    private readonly DelayPencil _pencil;
    private readonly DelayPencil _atInfinity;
    private readonly WeightPoles _weights;
    private readonly Envelope _envelope;
    private readonly RippleSearch _ripple;
    private readonly RippleQuadrature _quadrature;
    private readonly Complex[] _response;
    private readonly Complex[] _other;
    private readonly Complex[] _frozen;
    private readonly Complex[] _kept;
    private double[] _grid = [];
    private int _count;
    private double _rippleStart;
    private bool _isChecking;

    public DelayedResponseCurve(DelayedSystem system)
        : base(TimeDomain.Continuous, system.Matrices.Shape.Inputs, system.Matrices.Shape.Outputs)
    {
        DelayedMatrices matrices = system.Matrices;
        _system = system;
        _roots = new RootCount(matrices, system.LinearAlgebra);
        _pencil = new DelayPencil(matrices, matrices.Shape.Order, system.LinearAlgebra);
        _atInfinity = new DelayPencil(matrices, matrices.Shape.Ports, system.LinearAlgebra);
        _weights = new WeightPoles(matrices, system.LinearAlgebra);
        _envelope = new Envelope(matrices, system.LinearAlgebra);
        _ripple = new RippleSearch(this, matrices, _roots.SmallGain, _envelope);
        _quadrature = new RippleQuadrature(this, matrices, _roots.SmallGain, _envelope);
        _response = new Complex[Inputs * Outputs];
        _other = new Complex[_response.Length];
        _frozen = new Complex[matrices.Shape.GroupCount];
        _kept = new Complex[_frozen.Length];
    }

    public override ReadOnlySpan<double> Grid => _grid.AsSpan(0, _count);

    public override bool HasRippleAtInfinity
    {
        get
        {
            // These phases have no relation to one another.
            Freeze([.. _frozen.Select((_, group) => Math.Sqrt(2 + group))]);
            double size = Kernels.Norm(Kernels.Parts(At(double.PositiveInfinity)));
            Freeze(new double[_frozen.Length]);
            bool differs = Math.Abs(Kernels.Norm(Kernels.Parts(At(double.PositiveInfinity))) - size) > Noise * size;
            _kept.CopyTo(_frozen, 0);
            IsFrozen = false;
            return differs;
        }
    }

    public override bool IsQuadratureExact => false;

    public override bool TryLoad(bool isChecking)
    {
        _isChecking = isChecking;
        if (!_roots.TryLoad(isChecking) || !_roots.IsClearRightOf(-_roots.RoundingMargin, leavesNoGap: true))
            return false;
        ReadOnlySpan<PhaseSample> samples = _roots.Samples;
        if (!_envelope.TryLoad() || !_weights.TryLoad(samples[1].Frequency))
            return false;
        _pencil.Load();
        _atInfinity.Load();
        _count = 0;
        Workspace.Reserve(ref _grid, ++_count)[^1] = 0;
        for (int k = OuterPoints; k > 0; k--)
            Extend(samples[1].Frequency / Math.Pow(OuterRatio, k), divisions: 1);
        foreach (PhaseSample sample in samples[1..])
            Extend(sample.Frequency, isChecking ? CheckingDivisions : 2);
        _rippleStart = samples[^2].Frequency;
        return true;
    }

    // Towards a cancelled pole the response changes ever less, and towards any other ever more.
    public override bool IsBoundedOn(double low, double high)
    {
        foreach (Complex pole in _weights.Values)
        {
            if (!_weights.IsOnAxis(pole) || pole.Imaginary < low || pole.Imaginary > high)
                continue;
            double outer = ChangeBetween(pole.Imaginary + 4 * _weights.Offset, pole.Imaginary + 2 * _weights.Offset);
            double inner = ChangeBetween(pole.Imaginary + 2 * _weights.Offset, pole.Imaginary + _weights.Offset);
            if (!(inner <= outer + Noise * Kernels.Norm(Kernels.Parts(_response))))
                return false;
        }
        return true;
    }

    public override Span<Complex> At(double frequency)
    {
        Factor(frequency).Respond(_response);
        return _response;
    }

    public override Complex SlopeAt(double frequency) => Complex.ImaginaryOne * Factor(frequency).ResponseSlope();

    public override void ClearGradient() => _system.Gradient.Clear();

    public override void AddGradient(double frequency, ReadOnlySpan<Complex> factors) =>
        Factor(frequency).AddResponseGradient(factors, _system.Gradient);

    public override double HighestAtInfinity(IRippleReader reader) =>
        _envelope.Highest(reader, double.PositiveInfinity, _isChecking);

    public override void SearchRipple(IRippleReader reader, double low, double high)
    {
        if (high > _rippleStart)
            _ripple.Run(reader, Math.Max(low, _rippleStart), high, _isChecking);
        _kept.CopyTo(_frozen, 0);
    }

    public override void Integrate(double low, double high, int refinement, Action<double, double> add)
    {
        if (double.IsInfinity(high) && _envelope.PassesStraightThrough())
            add(1, double.PositiveInfinity);
        else
            _quadrature.Run(low, high, refinement, add);
    }

    /// <summary>Lets a reader see one frequency with the delays at some phases, which are kept if it needs them again.</summary>
    public void ReadFrozen(IRippleReader reader, double frequency, ReadOnlySpan<double> phases)
    {
        Freeze(phases);
        if (reader.ReadFrozen(frequency))
            _frozen.CopyTo(_kept, 0);
        IsFrozen = false;
    }

    public void Freeze(ReadOnlySpan<double> phases)
    {
        for (int group = 0; group < _frozen.Length; group++)
            _frozen[group] = Complex.FromPolarCoordinates(1, -phases[group]);
        IsFrozen = true;
    }

    private DelayPencil Factor(double frequency)
    {
        if (double.IsInfinity(frequency))
        {
            _atInfinity.FactorFrozen(0, _frozen);
            return _atInfinity;
        }
        var s = new Complex(0, _weights.Beside(frequency));
        if (IsFrozen)
            _pencil.FactorFrozen(s, _frozen);
        else
            _pencil.Factor(s);
        return _pencil;
    }

    private double ChangeBetween(double one, double other)
    {
        At(one).CopyTo(_other);
        Kernels.AddScaled(-Complex.One, At(other), _other);
        return Kernels.Norm(Kernels.Parts(_other));
    }

    private void Extend(double end, int divisions)
    {
        double evenStep = (end - _grid[_count - 1]) / divisions;
        while (_grid[_count - 1] < end)
        {
            double last = _grid[_count - 1];
            double step = Math.Min(evenStep, _weights.StepFrom(last));

            // Rounding must not leave a sliver before the end.
            bool reachesEnd = end - last < 1.25 * step || last + step == last;
            Workspace.Reserve(ref _grid, ++_count)[^1] = reachesEnd ? end : last + step;
        }
    }
}

using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>A delayed system's responses and its leading poles, of which a count confirms the rightmost, with their derivatives.</summary>
internal sealed class DelayedProbe(DelayedSystem system) : SystemProbe(TimeDomain.Continuous)
{
    private readonly DelayedRoots _roots = new(system.Matrices, system.LinearAlgebra);
    private readonly DelayPencil _pencil = new(system.Matrices, system.Matrices.Shape.Order, system.LinearAlgebra);
    private readonly Complex[] _entries = new Complex[system.Matrices.Shape.Inputs * system.Matrices.Shape.Outputs];
    private Complex[] _poles = [];
    private int _count;

    public override int Inputs => system.Matrices.Shape.Inputs;

    public override int Outputs => system.Matrices.Shape.Outputs;

    public override ReadOnlySpan<Complex> Poles => _poles.AsSpan(0, _count);

    public override bool IsStable => _roots.Abscissa < -_roots.Count.RoundingMargin;

    protected override bool TryLoad()
    {
        if (!_roots.Count.TryLoad(isChecking: false) || !_roots.Find(certified: 1, isChecking: false))
            return false;
        _pencil.Load();
        _count = 0;
        foreach (Complex root in _roots.Roots)
        {
            Workspace.Reserve(ref _poles, ++_count)[^1] = root;
            if (root.Imaginary != 0)
                Workspace.Reserve(ref _poles, ++_count)[^1] = Complex.Conjugate(root);
        }
        return _count > 0;
    }

    protected override Complex Respond(Complex point, int output, int input)
    {
        _pencil.Factor(point);
        _pencil.Respond(_entries);
        return _entries[input * Outputs + output];
    }

    protected override void ClearGradient() => system.Gradient.Clear();

    protected override void AddPoleGradient(Complex pole, Complex factor) =>
        _roots.AddGradient(pole, factor, system.Gradient);

    protected override void AddResponseGradient(Complex point, int output, int input, Complex factor)
    {
        Array.Clear(_entries);
        _entries[input * Outputs + output] = factor;
        _pencil.Factor(point);
        _pencil.AddResponseGradient(_entries, system.Gradient);
    }
}

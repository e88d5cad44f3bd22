using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>
/// Encloses each slot of a <see cref="ScalarProgram"/> over a box of some of its parameters, by affine arithmetic (de
/// Figueiredo and Stolfi, 2004): a centre, a slope for each parameter over its half width, and a bound on the rest. The
/// rest shrinks with the square of the box. Rounding is not enclosed.
/// </summary>
internal sealed class Enclosure
{
    private readonly ScalarProgram _program;
    private readonly int _count;
    private readonly int[] _ownSlots;
    private readonly ScalarProgram.Step[] _steps;
    private readonly double[] _centres;
    private readonly double[] _slopes;
    private readonly double[] _rests;
    private readonly int[] _dependences;
    private readonly (int Base, double Factor)[] _images;

    /// <param name="program">The program.</param>
    /// <param name="parameters">The values of all its parameters. Those that do not vary keep them.</param>
    /// <param name="varying">The parameters that vary, at most 30.</param>
    public Enclosure(ScalarProgram program, double[] parameters, int[] varying)
    {
        _program = program;
        _count = varying.Length;
        _centres = program.CreateSlots();
        program.Run(parameters, _centres, new double[program.ResultSlots.Count]);
        _slopes = new double[_centres.Length * _count];
        _rests = new double[_centres.Length];
        _dependences = new int[_centres.Length];
        _images = [.. _centres.Select((_, slot) => (slot, 1.0))];
        _ownSlots = [.. varying.Select(program.SlotOf)];
        foreach ((int k, int slot) in _ownSlots.Index())
            _dependences[slot] = 1 << k;
        foreach (ScalarProgram.Step step in program.Steps)
            Trace(step);
        _steps = [.. program.Steps.Where(step => _dependences[step.Slot] != 0)];
    }

    /// <summary>Whether every operation on a varying number has a rule here.</summary>
    public bool IsPossible =>
        _steps.All(step => Curvature.IsKnown(step, isRightConstant: _dependences[step.Right] == 0));

    public int Operations => _steps.Length;

    public int SlotOfResult(int result) => _program.ResultSlots[result];

    public double Centre(int slot) => _centres[slot];

    public Span<double> Slopes(int slot) => _slopes.AsSpan(slot * _count, _count);

    public double Rest(int slot) => _rests[slot];

    /// <summary>A bit for each varying parameter that a slot depends on.</summary>
    public int Dependence(int slot) => _dependences[slot];

    /// <summary>The earliest slot of which this one is a constant multiple plus a constant, and that multiple.</summary>
    public (int Base, double Factor) ImageOf(int slot) => _images[slot];

    /// <summary>Encloses all slots. If one may be infinite or have no value, it returns that one's dependence; otherwise zero.</summary>
    public int Enclose(ReadOnlySpan<double> centres, ReadOnlySpan<double> radii)
    {
        for (int k = 0; k < _count; k++)
        {
            _centres[_ownSlots[k]] = centres[k];
            Slopes(_ownSlots[k])[k] = radii[k];
        }
        foreach (ScalarProgram.Step step in _steps)
        {
            Apply(step);
            if (!double.IsFinite(_centres[step.Slot] + Radius(step.Slot)))
                return _dependences[step.Slot];
        }
        return 0;
    }

    public double Radius(int slot)
    {
        double radius = _rests[slot];
        foreach (double slope in Slopes(slot))
            radius += Math.Abs(slope);
        return radius;
    }

    private void Trace(ScalarProgram.Step step)
    {
        bool isLeftConstant = _dependences[step.Left] == 0;
        bool isRightConstant = _dependences[step.Right] == 0;
        _dependences[step.Slot] = _dependences[step.Left] | _dependences[step.Right];
        bool isSum = step.Operation == ScalarOperation.Add || step.Operation == ScalarOperation.Subtract;
        bool isLinear = step.Operation.Name switch
        {
            "*" => isLeftConstant || isRightConstant,
            "/" => isRightConstant,
            _ => isSum && (isLeftConstant || isRightConstant || _images[step.Left].Base == _images[step.Right].Base),
        };
        if (!isLinear || _dependences[step.Slot] == 0)
            return;
        double left = _centres[step.Left];
        double right = _centres[step.Right];
        double factor = isLeftConstant ? 0 : step.Operation.LeftSlope(left, right) * _images[step.Left].Factor;
        if (!isRightConstant)
            factor += step.Operation.RightSlope!(left, right) * _images[step.Right].Factor;
        _images[step.Slot] = (_images[isLeftConstant ? step.Right : step.Left].Base, factor);
    }

    private void Apply(ScalarProgram.Step step)
    {
        var left = new Ball(_centres[step.Left], Radius(step.Left));
        var right = new Ball(_centres[step.Right], Radius(step.Right));
        _centres[step.Slot] = step.Operation.Value(left.Centre, right.Centre);
        Slopes(step.Slot).Clear();
        _rests[step.Slot] = Curvature.Bound(step.Operation, left, right);
        if (left.Radius > 0)
            Add(step.Operation.LeftSlope(left.Centre, right.Centre), step.Left, step.Slot);
        if (right.Radius > 0)
            Add(step.Operation.RightSlope!(left.Centre, right.Centre), step.Right, step.Slot);
    }

    private void Add(double slope, int operand, int slot)
    {
        Kernels.AddScaled(slope, Slopes(operand), Slopes(slot));
        _rests[slot] += Math.Abs(slope) * _rests[operand];
    }
}
